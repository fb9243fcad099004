"""How the errata grade the theorems, and the figures that their texts give."""

import numpy as np
import pytest
from pypdf import PdfReader

from generators.functions import Smooth
from generators.kuhn_tucker.problems import PlantedKuhnTucker
from generators.sets import Space
from generators.source import Source
from lyapcheck.counterexamples import witness
from lyapcheck.sampling.trial import Trial
from methods import barrier
from methods.interior import subproblem
from reports import standing
from reports.pdf.typeset import write_pdf
from tests.reports.test_pdf import Words, conclude, made_up
from theorems import catalogue
from theorems.barrier.rates import near
from theorems.interior import theorem2
from theorems.language.claim import Erratum

_CLAIMS = {claim.id: claim for claim in catalogue.claims()}


def rows(run):
    return {(one.paper["key"], one.section["name"]): one.standing.words for one in standing.theorems(run)}


def test_every_theorem_that_is_false_as_printed_is_marked():
    assert {name: words for name, words in rows(made_up()).items() if words != "holds"} == {
        ("projection", "Theorem 5"): "lacks a hypothesis; holds as corrected",
        ("interior", "Theorem 2"): "false as printed; holds as corrected",
        ("barrier", "Theorem 5"): "lacks a hypothesis; holds as corrected",
        ("fourth-order", "Theorem"): "misprinted sign; holds as corrected",
    }


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["thm.converges"], "holds as corrected"),
        (["thm.stable", "thm.multipliers"], "conclusion not checked"),
        (["condition3", "condition3.corrected"], "misprinted sign"),
    ],
)
def test_a_part_of_the_fourth_order_theorem_never_says_that_it_holds_as_printed(names, words):
    assert list(rows(made_up(*(f"fourth-order.{name}" for name in names))).values()) == [words]


def test_a_correction_that_did_not_apply_is_not_said_to_hold():
    run = made_up("interior.thm2.rate", "interior.thm2.rate.corrected")
    conclude(run["claims"][1], "not-applicable", as_expected=True)
    assert list(rows(run).values()) == ["false as printed"]


def test_the_first_page_does_not_say_that_the_third_condition_spares_the_theorem(tmp_path):
    names = ("condition3", "eq24", "thm.converges")
    write_pdf(made_up("projection.eq2-17", *(f"fourth-order.{name}" for name in names)), tmp_path)
    first = Words(PdfReader(tmp_path / "report.pdf").pages[0].extract_text())
    assert "misprinted sign M2a; holds as corrected" in first
    assert "No theorem falls with the misprints (M1)." in first


def test_only_a_misprint_names_what_is_misprinted():
    with pytest.raises(ValueError, match="in_theorem"):
        Erratum("slip", "It is false.", in_theorem="sign")


def test_the_barrier_control_draws_steps_that_are_up_to_a_tenth_too_long():
    claim = _CLAIMS["barrier.control.large-step"]
    (experiment,) = claim.experiments
    trials = [Trial(experiment, experiment.draw(Source.seeded(index, size=2, samples=2))) for index in range(60)]
    excesses = [trial.states.alpha * near(trial.states).roots.max() / 2 - 1 for trial in trials]
    assert "up to a tenth longer" in claim.statement
    assert 0 < min(excesses) < 0.01
    assert 0.09 < max(excesses) < 0.1


def stored(name):
    return witness.read(catalogue.stored_witness(_CLAIMS[name]), [_CLAIMS[name]]).trial()


@pytest.mark.parametrize(
    "name", ["projection.iteration.converges", "projection.eq3-28", "prediction.growth-implies-stable"]
)
def test_what_fails_only_on_the_harsher_reading_accuses_nobody(name):
    harsh, meant = _CLAIMS[name], _CLAIMS[f"{name}.corrected"]
    assert (harsh.kind, harsh.erratum, meant.expected) == ("control", None, "holds")
    assert meant.kind in ("remark", "step")


def test_the_multiplier_stays_0_in_the_witness_against_the_interior_rate():
    trial = stored("interior.thm2.rate")
    path = trial.path.samples(trial.path.fixed)
    assert not any(subproblem(path.problem, x, path.alpha)[1].any() for x in path.x.value)
    assert theorem2.rate(path, path.alpha, 0) == 3 / 2
    assert path.x.value**2 == pytest.approx(np.exp(-2 * path.time.value), abs=1e-8)
    assert all(words in _CLAIMS["interior.thm2.rate"].erratum.why for words in ("$p = 0$", "$C = 0$", "3/2"))


def test_the_maximiser_in_the_witness_against_the_substitution_is_1():
    s = stored("interior.qp-reduction").states
    (p,) = subproblem(s.problem, s.x.value[0], s.alpha)[1]
    assert p == pytest.approx(1)
    assert f"$p = {p:g}$" in _CLAIMS["interior.qp-reduction"].erratum.why


@pytest.mark.parametrize("start", [-1, -1e-3, -1e-9])
def test_f_can_rise_however_near_the_feasible_set_the_barrier_flow_starts(start):
    """Here f = g = x, so that the Lagrange function is 0 with the multiplier −1."""
    zero = np.zeros(1)
    problem, x = PlantedKuhnTucker(Smooth(zero, zero, zero[None]), Space(), np.ones((1, 1)), zero - 1), zero + start
    assert problem.value(x) == problem.constraints(x)[0] == start
    assert problem.gradient(x) @ barrier.flow(problem, x, tau=1, theta=np.ones_like) == pytest.approx(-start, rel=1e-6)
