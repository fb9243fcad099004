"""A witness meets its hypotheses exactly, and is the most telling one that the class has."""

import json
from fractions import Fraction

import numpy as np
import pytest

import lyapcheck as lc
from generators.data import decode
from generators.source import Source
from lyapcheck.counterexamples.witness import Witness
from lyapcheck.sampling.trial import Trial

CLASSES = [
    lc.SmoothConvex(on_set=True),
    lc.SmoothConvex(kappa=3, on_set=True, bounded=True),
    lc.SmoothConvex(kappa=1),
    lc.Smooth(),
    lc.Monotone(kappa=7),
    lc.Cocoercive(on_set=True),
    lc.Nonexpansive(),
]


@pytest.mark.parametrize("problems", CLASSES, ids=lambda one: one.hypothesis.text)
def test_a_drawn_instance_is_repaired_to_meet_its_hypotheses_exactly(problems):
    claim = lc.claim(problems)(lambda s: lc.square(s.e) <= 0)
    for seed in range(12):
        trial = Trial(claim.experiments[0], claim.experiments[0].draw(Source.seeded(seed, size=1 + seed % 3)))
        witness = Witness.of(claim, trial, "states", 0).repaired()
        assert witness.trial(exact=True).unmet(claim) is None
        assert decode(witness.numbers["vectors"])["x"] == pytest.approx(trial.instance.vectors["x"][0], abs=1e-12)


def in_a_box(lower, upper, x):
    objective = {"type": "Smooth", "centre": [0], "slope": [0], "hessian": [[1]]}
    region = {"type": "Box", "lower": [lower], "upper": [upper]}
    problem = {"type": "Minimisation", "objective": objective, "region": region}
    return {"problem": problem, "parameters": {"L": 1}, "vectors": {"x": [x]}}


@pytest.mark.parametrize("numbers", [in_a_box(0, 0, 2e-13), in_a_box(1e-13, 1e-13, 1e-13)], ids=["x", "x*"])
def test_a_point_just_outside_its_set_refutes_nothing(numbers, tmp_path):
    @lc.claim(lc.SmoothConvex(on_set=True))
    def within(s):
        yield lc.norm(s.e) <= s.diameter

    (path := tmp_path / "witness.json").write_text(
        json.dumps({"format": 2, "claim": "within", "experiment": "within", "on": "states", **numbers})
    )
    assert not lc.replay(path, claims=[within]).confirmed
    assert not Witness(within, within.experiments[0], "states", numbers).confirm().confirmed


def test_a_curvature_just_above_L_is_outside_the_class():
    numbers = in_a_box(-1, 1, 1)
    numbers["problem"]["objective"]["hessian"] = [[str(1 + Fraction(1, 10**15))]]
    claim = lc.claim(lc.SmoothConvex(on_set=True))(lambda s: lc.square(s.e) <= 0)
    witness = Witness(claim, claim.experiments[0], "states", numbers)
    assert (witness.confirm().confirmed, witness.repaired().confirm().confirmed) == (False, True)


def test_a_claim_on_monotone_operators_is_attacked_through_gradients():
    @lc.claim(lc.Monotone(kappa=1000))
    def optimistic(s):
        g = s.operator(s.x)
        h = s.operator(y := s.x - 0.3 * g / s.L)
        yield lc.square(s.operator(y - 0.3 * (2 * h - g) / s.L)) <= lc.square(h)

    (record,) = lc.certify(optimistic, jobs=1)
    assert record["cases"][0]["violated"]


def test_a_claim_on_monotone_operators_is_attacked_through_rotations():
    @lc.claim(lc.Monotone())
    def gradient_step(s):
        yield lc.square(s.e - s.operator(s.x) / (10 * s.L)) <= 1.0099 * lc.square(s.e)

    assert lc.certify(gradient_step, jobs=1)[0]["cases"][0]["attained"] == pytest.approx(1.01 / 1.0099, rel=1e-5)


@pytest.mark.parametrize("problems", [lc.Monotone(), lc.Cocoercive()])
def test_operators_are_drawn_as_gradients_too(problems):
    members = [problems.draw(Source.seeded(seed, size=3), 2.0) for seed in range(40)]
    gradients = [member for member in members if member.bend]
    x = np.array([0.3, -1.0, 2.0])
    assert gradients
    for member in gradients:
        y = member.resolvent(x, 0.7)
        assert y + 0.7 * member.operator(y) == pytest.approx(x)


def test_a_run_that_diverges_is_preferred_to_one_that_is_slow():
    step = lc.Iteration(lambda s: s.x - 2.05 * s.gradient(s.x) / s.L, until=30)
    claim = lc.claim(lc.SmoothConvex(kappa=100), step)(lambda s: lc.converged("it", lc.norm(s.e)))
    for seed in range(3):
        found = lc.verify(claim, seed=seed, instances=2, jobs=1).claims[0]["counterexample"]
        assert found["lhs"] > 1000 * found["rhs"]
