"""A claim holds only if all that it asserts was checked, everywhere on its trajectories."""

from dataclasses import replace

import numpy as np
import pytest

import lyapcheck as lc
from generators.source import Source
from lyapcheck.sampling.outcome import outcome
from lyapcheck.sampling.trial import Subject, Trial
from lyapcheck.sampling.verdict import Tally
from methods.flows import process
from theorems.language.claim import Assumption, Erratum, Paper, Section
from theorems.language.inequality import converged


def experiment(function, horizon, *, discrete=False):
    return lc.Experiment(
        "mine",
        lc.Method("mine", function, discrete=discrete),
        lambda source: lc.convex(source, constrained=False),
        lambda source, problem: ({}, {"x": lc.points(source, problem)}),
        lambda s: horizon,
    )


DECAY = experiment(lambda problem, x: problem.solution - x, 10.0)
HALVING = experiment(lambda problem, x: (problem.solution + x) / 2, 30, discrete=True)


def trial(experiment):
    return Trial(experiment, experiment.draw(Source.seeded(0, size=2)))


def record(experiment, instances=8, **parts):
    claim = lc.Claim("mine", "", [experiment], **parts)
    return lc.verify(claims=[claim], instances=instances, jobs=1).claims[0]


def side(s):
    yield lc.at_most("a side inequality", lc.norm(s.e), 2 * lc.norm(s.e))


def arrives(s):
    yield converged("it arrives", lc.norm(s.e))


def test_an_iteration_is_checked_at_every_step():
    def once_outwards(problem, x, *, t):
        return x + (0.01 if t == 137 else -0.01) * (x - problem.solution)

    steps = experiment(once_outwards, 300, discrete=True)
    claim = lc.Claim("mine", "", [steps], along=lambda s: [lc.never_increases("r falls", lc.norm(s.e))])
    (found,) = trial(steps).findings(claim, "trajectory")
    assert (found.violated, found.checks, found.moments) == (True, 300, [137, 138])


def test_a_statement_can_sum_over_the_past():
    path = trial(HALVING).path
    r = lc.norm(path.samples(path.first).e)
    assert (r.sum_so_far() / r.first).value[:4, 0] == pytest.approx([1, 1.5, 1.75, 1.875])


def test_a_flow_is_checked_between_its_samples():
    def dented(s):
        d = (s.time - 6.3) * 40
        yield lc.at_most("r", lc.norm(s.e), lc.norm(s.e).first * lc.exp(-s.time) * (2 - 1.5 * lc.exp(-d * d)))

    found = record(DECAY, along=dented, kind="control")
    assert found["verdict"] == "refuted"
    assert found["tightness"] > 1.2


@pytest.mark.parametrize(
    ("along", "cause"),
    [
        (lambda s: [*side(s), lc.at_most("noise", s.e - s.e, 0)], "“noise”"),
        (lambda s: [*side(s), lc.at_most("never", s.time, -1, where=s.time.value < 0)], "“never” is asserted for"),
        (lambda s: [], "on its trajectory"),
    ],
)
def test_a_side_inequality_makes_nothing_hold(along, cause):
    found = record(DECAY, 2, at_states=side, along=along)
    assert found["verdict"] == "inconclusive"
    assert cause in found["reason"]


def test_outside_its_subfamily_a_trajectory_decides_only_by_converging():
    nowhere = lc.Condition("a rate is known", lambda s: False)
    assert record(DECAY, along=arrives, subfamily=nowhere)["undecided"] == 0
    slow = record(replace(DECAY, horizon=lambda s: 1.0), at_states=side, along=arrives, subfamily=nowhere)
    assert (slow["verdict"], slow["violations"], slow["undecided"]) == ("inconclusive", 0, slow["instances"])


def test_a_convergence_that_errors_hide_at_the_horizon_is_looked_for_earlier():
    inexact = replace(trial(replace(DECAY, horizon=lambda s: 1e7)), subject=Subject(noise=1e-9))
    judgement = inexact.judged(lc.Claim("", "", [], along=arrives), "trajectory")
    (found,) = judgement.findings
    assert (judgement.undecided, found.informative) == (None, 1)
    assert 10 < found.moments[-1] < 1e6


@pytest.mark.parametrize("run", [DECAY, HALVING], ids=["flow", "iteration"])
def test_a_trajectory_that_runs_out_of_budget_is_checked_as_far_as_it_got(monkeypatch, run):
    monkeypatch.setattr(process, "COARSENESS", (1,))
    short = trial(run)
    short.process.budget = 5 if run is HALVING else 60
    judgement = short.judged(lc.Claim("mine", "", [run], along=arrives), "trajectory")
    assert (judgement.undecided, judgement.findings[0].violated) == ("budget", False)
    stays = lc.Claim("mine", "", [run], along=lambda s: [lc.equal("x stays", s.x, s.x.first)])
    assert short.findings(stays, "trajectory")[0].violated


@pytest.mark.parametrize(("cut", "verdict"), [(1, "holds"), (3, "inconclusive")])
def test_only_too_many_of_those_make_a_claim_inconclusive(cut, verdict):
    tally = Tally(lc.Claim("mine", "", [DECAY], along=side))
    found = {"on": "trajectory", "inequality": "r", "checks": 9, "informative": 9, "tightness": 1, "violated": False}
    for index in range(8):
        short = {"status": "undecided", "cause": "budget", "reason": "a budget"} if index < cut else {}
        tally.add("mine", index, outcome("checked") | {"findings": [found], **short})
    assert tally.verdict(None, users_problem=False)[0] == verdict


def test_an_iteration_may_end_once_it_has_arrived():
    times = trial(replace(HALVING, horizon=lambda s: 10**9, until=arrives)).path.trajectory.times
    assert np.log2(4000) < times[-1] < 40


def test_a_standing_assumption_is_a_hypothesis_of_every_claim_that_does_not_waive_it():
    assumed = Assumption("x is short", lambda s: lc.norm(s.x).value < 1e-9, source="§1")
    bound = lc.Claim("a", "", [DECAY], at_states=side)
    sections = [Section("", "", [bound, replace(bound, kind="control", waives=[assumed])])]
    paper = Paper("", "", "", "", "", {}, sections, assumptions=[assumed])
    assert [trial(DECAY).unmet(claim) for claim in paper.sections[0].claims] == [assumed, None]
    with pytest.raises(ValueError, match="must meet all"):
        replace(bound, waives=[assumed], erratum=Erratum("false conclusion", ""))
    with pytest.raises(ValueError, match="cannot have the fault"):
        replace(bound, kind="remark", erratum=Erratum("missing hypothesis", ""))
