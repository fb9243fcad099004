import pytest

from lyapcheck.counterexamples.search import hunt
from lyapcheck.sampling.trial import parts
from tests.theorems.power import projection
from tests.theorems.power.measure import BUGS, PAPERS, caught_by, trials
from theorems import catalogue

REWRITTEN = [(name, f) for paper in PAPERS for name, functions in paper.REWRITTEN.items() for f in functions]


def label(value):
    return getattr(value, "__name__", None)


def test_every_method_has_bugs_and_a_correct_rewriting():
    methods = {method.name for paper in catalogue.papers() for method in paper.methods}
    assert {name for name, _ in BUGS} == {name for name, _ in REWRITTEN} == methods
    assert len(BUGS) >= 50


@pytest.mark.parametrize(("name", "bug"), BUGS, ids=label)
def test_a_bug_is_caught(name, bug):
    assert caught_by(name, bug, definitions=True) or caught_by(name, bug, definitions=False)


@pytest.mark.parametrize("bug", [projection.flipped_sign, projection.halved_step, projection.dropped_projection])
def test_the_theorems_alone_catch_the_gross_bugs(bug):
    assert caught_by("projection-flow", bug, definitions=False)


@pytest.mark.parametrize(("name", "function"), REWRITTEN, ids=label)
def test_a_correct_method_written_another_way_passes(name, function):
    checked = [*trials(name, function, True, 6), *trials(name, function, False, 1)]
    findings = [f for trial, claims in checked for c in claims for part in parts(c) for f in trial.findings(c, part)]
    assert any(found.informative for found in findings)
    assert [found.label for found in findings if found.violated] == []


@pytest.mark.parametrize("claim", [c for paper in PAPERS for c in paper.STRONGER], ids=lambda c: c.id.replace(".", "_"))
def test_a_sharp_bound_made_five_percent_stronger_is_refuted(claim):
    assert hunt(claim, seconds=300).refutation
