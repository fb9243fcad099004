"""Proofs for every step, time and parameter: what is proved, what is not, and what is said of a failure."""

import json
import math
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import lyapcheck as lc
from benchmarks import statements
from benchmarks.statements import descent, gap, r0, steps
from lyapcheck.proving import general
from tests.theorems.language.test_short import holds


@cache
def solved(claim):
    short = claim.at_states or claim.along
    return general.solved(claim, short, short.listed[0])


def made(statement, method=descent, problems=None, **keywords):
    def mine(s):
        yield statement(s)

    return lc.claim(problems or lc.SmoothConvex(), method, **keywords)(mine)


def energy(s):
    return s.k * gap(s) + s.L * lc.square(s.e) / 2


@pytest.mark.parametrize(
    "name",
    [
        "gd_long_steps",
        "nesterov_r_h",
        "fista",
        "triple_momentum",
        "proximal_point",
        "halpern",
        "su_boyd_candes_r",
        "projected_flow",
    ],
)
def test_a_potential_proves_its_theorem(name):
    found = solved(statements.GIVEN[name])
    assert (found["proved"], found["reason"]) == (True, None)


@pytest.mark.parametrize(
    ("name", "potential"),
    [
        ("gd_h_found", "k h (f(x) − f(x*)) + L |x − x*|²/2"),
        ("gradient_flow_tight", "2 t (f(x) − f(x*)) + |x − x*|² + t² |∇f(x)|²"),
        ("su_boyd_candes_found", "t² (f(x) − f(x*)) + 2 |x − x*|² + t² |v|²/2 + 2 t ⟨x − x*, v⟩"),
    ],
)
def test_a_potential_is_found_with_simple_coefficients(name, potential):
    found = solved(statements.FOUND[name])
    assert (found["proved"], found["potential"]) == (True, potential)


@pytest.mark.parametrize("name", statements.FALSE)
def test_a_false_statement_is_not_proved(name):
    found = solved(statements.FALSE[name])
    assert not found["proved"]
    assert "raised" not in found["reason"]


@pytest.mark.parametrize(
    ("goal", "potential", "sides"),
    [
        ("start", lambda s: energy(s) + s.L * lc.square(s.e) / 2, lambda k, e2, gaps: (e2, e2 / 2)),
        ("conclusion", lambda s: s.L * lc.square(s.e) / 2, lambda k, e2, gaps: (k * gaps["f(x) − f(x*)"], e2 / 2)),
        (
            "step",
            lambda s: s.k * gap(s),
            lambda k, e2, gaps: ((k + 1) * gaps["f(x⁺) − f(x*)"], k * gaps["f(x) − f(x*)"]),
        ),
    ],
)
def test_the_goal_that_fails_is_named_with_a_state_at_which_it_does(goal, potential, sides):
    found = solved(made(statements.plain, potential=potential))
    failure, state = found["failure"], found["failure"]["state"]
    assert (found["proved"], failure["goal"]) == (False, goal)
    assert f"fails at the {goal}" in found["reason"]
    e = np.array(state.get("x − x*") or state["x₀ − x*"])
    assert failure["sides"] == pytest.approx(sides(failure["parameters"].get("k"), e @ e, state), abs=1e-9)
    assert failure["sides"][0] > failure["sides"][1]


def test_a_failure_at_the_very_end_of_a_range_is_found():
    assert 1.618 < solved(statements.FALSE["gd_past_the_golden_ratio"])["failure"]["parameters"]["h"] < 1.619
    assert 2.999 < solved(statements.FALSE["su_boyd_candes_below_3"])["failure"]["parameters"]["r"] < 3


def residual(s):
    return lc.square(s.gradient(s.x))


@pytest.mark.parametrize(
    ("statement", "problems"),
    [
        (lambda s: lc.never_increases("it", residual(s)), lc.SmoothConvex()),
        (lambda s: lc.at_most("it", gap(s), s.L * r0(s) / (2 * s.k)), lc.SmoothConvex()),
        (lambda s: lc.at_most("it", residual(s).sum_so_far(), 2 * s.L * gap(s).first), lc.Smooth()),
        (lambda s: lc.at_most("it", residual(s).least_so_far(), 2 * s.L * gap(s).first / (s.k + 1)), lc.Smooth()),
        (lambda s: lc.under_envelope("it", lc.norm(s.e), 0.9**s.k * lc.norm(s.e).first), lc.SmoothConvex(kappa=10)),
        (lambda s: lc.under_envelope("it", gap(s), gap(s).first * lc.exp(-s.k / 10)), lc.SmoothConvex(kappa=10)),
    ],
    ids=["never increases", "a division by k", "a sum", "the best", "a power, in norms", "an exponential"],
)
def test_each_form_is_proved_and_not_when_it_is_stronger(statement, problems, monkeypatch):
    monkeypatch.setattr("lyapcheck.lyapunov.theorems.WITHOUT", 3.0)  # this is enough for the true statements

    def stronger(s):
        one = statement(s)
        return lc.at_most("it", 3 * one.lhs, one.rhs, where=one.where)

    assert solved(made(statement, problems=problems))["reason"] is None
    assert not solved(made(stronger, problems=problems))["proved"]


def test_a_branch_on_a_parameter_is_proved_in_each_case():
    def contracts(factor):
        def statement(s):
            rate = lc.maximum(1 - s.h / 10, factor * s.h - 1)
            return lc.under_envelope("it", lc.square(s.e), rate ** (2 * s.k) * r0(s))

        return solved(
            made(statement, steps, lc.SmoothConvex(kappa=10), h=lc.between(0, 2), potential=lambda s: lc.square(s.e))
        )

    assert contracts(1)["proved"]
    assert not contracts(0.99)["proved"]


def test_a_hypothesis_narrows_a_range_and_a_proof_goes_no_further():
    def within(most):
        method = lc.Iteration(lambda s: s.x - s.a * s.gradient(s.x), until=5)
        short = [lc.Condition("a short step", lambda s: s.a * s.L <= most)]
        return solved(
            made(lambda s: lc.never_increases("it", gap(s)), method, hypotheses=short, a=lc.between(0, math.inf))
        )

    assert within(2)["proved"]
    assert not within(2.001)["proved"]


_COUNTER = iter(range(10**6))


@pytest.mark.parametrize(
    ("step", "why"),
    [
        (lambda s: s.x - (1 if s.k < 100 else 3) * s.gradient(s.x) / s.L, "branches"),
        (lambda s: s.x - (3 if isinstance(s.k, int) else 1) * s.gradient(s.x) / s.L, "on plain arrays"),
        (lambda s: s.x - s.gradient(s.x) / s.L / (1 + next(_COUNTER)), "differs from call to call"),
        (lambda s: s.x - s.gradient(s.x) / float(s.L), "plain number"),
    ],
)
def test_code_that_its_trace_would_misstate_is_not_proved(step, why):
    found = solved(made(lambda s: lc.never_increases("it", gap(s)), lc.Iteration(step, until=5)))
    assert not found["proved"]
    assert why in found["reason"]


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    def late(s):
        yield lc.at_most("it", s.k**2 * gap(s), 3 * s.L * r0(s))

    def loop(s):
        x = s.x - s.h * s.gradient(s.x) / s.L
        yield lc.at_most("it", gap(s, x), s.L * lc.square(s.e) / (4 * s.h + 2))

    def longer(s):
        yield from loop(s)

    def listed(s):
        yield from loop(s)

    claims = [
        statements.GIVEN["gd_h"],
        statements.GIVEN["su_boyd_candes_r"],
        lc.claim(lc.SmoothConvex(), lc.Iteration(descent.function, until=3), potential=energy)(late),
        lc.claim(lc.SmoothConvex(), h=lc.between(0, 1.5))(loop),
        lc.claim(lc.SmoothConvex(), h=lc.between(0, 1.5001))(longer),
        lc.claim(lc.SmoothConvex(), h=[0.5, 1])(listed),
    ]
    return {record["id"]: record for record in lc.certify(*claims, out=tmp_path_factory.mktemp("all") / "out", jobs=1)}


def test_for_all_says_no_more_than_is_proved(records):
    assert {name: (one["proved"], one["for_all"]) for name, one in records.items()} == {
        "gd_h": (True, True),
        "su_boyd_candes_r": (True, True),
        "late": (True, False),
        "loop": (True, True),
        "longer": (False, False),
        "listed": (True, False),
    }
    assert records["gd_h"]["potential"] == "k h (f(x) − f(x*)) + L |x − x*|²/2"
    assert (records["gd_h"]["assumes"], records["su_boyd_candes_r"]["assumes"][1]) == ([], "Grönwall's lemma holds")


def test_a_proof_replays_for_its_own_claim_alone(records, tmp_path):
    file = Path(records["gd_h"]["general"][0]["file"])
    assert lc.replay(file).confirmed
    assert lc.replay(file, claims=[statements.GIVEN["gd_h"]]).confirmed
    longer = statements.FALSE["gd_past_the_golden_ratio"]
    (other := tmp_path / "other.json").write_text(
        json.dumps(json.loads(file.read_text("utf-8")) | {"claim": longer.id})
    )
    assert "another statement" in lc.replay(other, claims=[longer]).fault
    other.write_text(file.read_text("utf-8").replace('"h < 1"', '"h < 2"'), "utf-8")
    assert not lc.replay(other).confirmed


def test_the_passage_has_the_potential_the_weights_and_the_squares(records):
    text = Path(records["gd_h"]["general"][0]["file"]).with_suffix(".tex").read_text("ascii")
    assert "$V = k h (f(x) - f(x^{*})) + L |x - x^{*}|^{2}/2$" in text
    assert r"$L h (k + 1)$ $\times$ f is convex and smooth, at $a = x, b = x^{+}$" in text
    assert re.findall(r"emph\{(.*?)\}", text) == ["The step", "The start", "The conclusion"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex")
def test_the_passages_compile(records, tmp_path):
    passages = sorted(Path(records["gd_h"]["general"][0]["file"]).parent.glob("*.tex"))
    body = "\n".join(path.read_text("ascii") for path in passages)
    (tmp_path / "all.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.parametrize("name", ["fista_in_k", "gd_contraction"])
def test_a_sequence_of_numbers_and_a_range_of_kappa_are_sampled_too(name):
    assert holds(statements.GIVEN[name])


def test_a_false_claim_about_a_range_of_kappa_is_refuted():
    (record,) = lc.verify(statements.FALSE["strong_nesterov_squared"], instances=4, figures=False, jobs=1).claims
    assert (record["verdict"], record["counterexample"]["confirmed"]) == ("refuted", True)


def test_a_parameter_may_still_be_called_potential():
    assert lc.claim(lc.SmoothConvex(), potential=[1, 2])(lambda s: None).at_states.cases == [
        {"potential": 1},
        {"potential": 2},
    ]
    with pytest.raises(lc.InputError, match="needs a Flow or an Iteration"):
        lc.claim(lc.SmoothConvex(), potential=energy)
