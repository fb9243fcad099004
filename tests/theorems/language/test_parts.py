"""Sums of parts: the classes' conditions on real members, familiar spellings, messages, and a user's own class."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest

import lyapcheck as lc
from generators.data import decode, encode
from generators.source import Source
from lyapcheck.proving import cases
from lyapcheck.sampling.outcome import checked
from lyapcheck.sampling.trial import Trial
from reports import proofs, worst_plot
from theorems.classes.part import Point

PARTS = [
    lc.Convex(),
    lc.Convex(ell=0.5),
    lc.Convex(lipschitz=2),
    lc.ConvexSet(),
    lc.ConvexSet(diameter=2),
    lc.MaximalMonotone(),
    lc.MaximalMonotone(ell=0.3),
    lc.Quadratic(L=2, ell=0.5),
    lc.QuadraticGrowth(L=2),
    lc.PolyakLojasiewicz(L=2, ell=0.5),
    lc.RestrictedSecant(L=2, ell=0.5),
    lc.ErrorBound(L=2),
    lc.Contraction(factor=0.7),
]


@pytest.mark.parametrize("part", PARTS, ids=repr)
def test_the_conditions_hold_on_drawn_members(part):
    rng = np.random.default_rng(0)
    problems = (lc.Sum(p=part) if part.is_alone else lc.Sum(p=part, f=lc.SmoothConvex(L=1))).changed(used=frozenset())
    for index in range(30):
        problem = problems.draw(Source.seeded("part", index, size=1 + index % 3))
        assert problems.contains(problem, 1.0)
        assert problem.defect() < 1e-9
        assert encode(decode(encode(problem))) == encode(problem)
        own, star = problem.parts["p"], problem.solution
        points = [(star, own.slope)]
        for z in star + rng.normal(size=(5, len(star))) * rng.choice([0.1, 1, 5]):
            x = z if part.is_single_valued else own.resolvent(z, 1.0)
            points.append((x, own.gradient(x) if part.is_single_valued else z - x))
        points = [Point(x, g, own.value(x) if part.kind == "function" else 0) for x, g in points]
        found = [one for a, b in itertools.permutations(points, 2) for one in part.between(a, b)]
        found += [one for a in points for one in part.at_solution(a, points[0])]
        assert min(one.rhs - one.lhs for one in found) > -1e-8


def first_case(claim):
    return cases.solved(claim, claim.at_states.cases[0])[0]


def test_familiar_spellings():
    @lc.claim(lc.SmoothConvex(L=2), steps=[[1, 1], [1.5]])
    def spelt(s):
        xs = [s.x.copy()]
        for h in s.steps:
            xs.append(xs[-1].copy())
            xs[-1] -= h * s.gradient(xs[-1]) / 2
        best = min(s.value(x) for x in xs)
        yield lc.worst("the best", best - s.value(s.solution), per=sum(lc.square(x - s.solution) for x in xs[:1]))

    assert first_case(spelt)["worst"] == pytest.approx(2 / 10, rel=1e-6)


def test_a_list_of_kappas_is_plotted_beside_the_claimed_bound():
    @lc.claim(lc.SmoothConvex(kappa=[2, 10]))
    def contracts(s):
        after = lc.square(s.e - s.gradient(s.x) / s.L)
        yield lc.worst("the distance", after, per=lc.square(s.e))
        yield after <= (1 - s.ell / s.L) * lc.square(s.e)

    panel = worst_plot.panel([cases.solved(contracts, one)[0] for one in contracts.at_states.cases])
    assert [(one["label"], one["x"], one["y"]) for one in panel["series"]] == [
        ("the worst case", [2, 10], pytest.approx([0.25, 0.81])),
        ("the claimed bound", [2, 10], pytest.approx([0.5, 0.9])),
    ]


@pytest.mark.parametrize(
    ("problems", "words"),
    [
        (lc.Convex(), "s.gradient needs a class of smooth functions, such as SmoothConvex()"),
        (lc.Sum(f=lc.SmoothConvex(L=1), h=lc.Convex()), "name the part, as in s.f.gradient"),
    ],
)
def test_a_missing_oracle_names_the_classes_that_have_it_and_the_line(problems, words):
    @lc.claim(problems)
    def wrong(s):
        yield lc.square(s.gradient(s.x)) <= 1

    (experiment,) = wrong.experiments
    reason = checked(Trial(experiment, experiment.draw(Source.seeded(0))), wrong, drawn=False)["reason"]
    assert words in reason
    assert f"test_parts.py, line {wrong.at_states.statement.__code__.co_firstlineno + 2}" in reason


def test_what_a_claim_uses_does_not_depend_on_what_has_been_imported():
    lc.replay, lc.certify  # noqa: B018

    @lc.claim(lc.SmoothConvex())
    def plain(s):
        yield lc.at_most("it", lc.norm(s.e), 2 * lc.norm(s.e))

    assert "error" not in plain.at_states.problems.used


@dataclass(frozen=True, eq=False)
class Wave(lc.Member):
    curvatures: np.ndarray

    def value(self, e):
        return (self.curvatures * e).dot(e) / 2

    def gradient(self, e):
        return self.curvatures * e


@dataclass(frozen=True)
class Bounded(lc.Part):
    """Its members are diagonal quadratics."""

    L: float
    words = "a function whose gradient is at most L times the distance from x*"

    def at_solution(self, a, solution):
        yield lc.at_most("the gradient is bounded", lc.square(a.g), self.L**2 * lc.square(a.x - solution.x))

    def random(self, source, slope):
        return Wave(self.L * source.uniform(-1, 1, len(slope)))

    def includes(self, member):
        return isinstance(member, Wave) and max(abs(member.curvatures)) <= self.L


def step_bound(factor):
    @lc.claim(Bounded(L=2))
    def grows(s):
        yield lc.square(s.e - s.gradient(s.x)) <= factor * lc.square(s.e)

    return grows


def test_a_users_class_with_members_of_its_own_is_proved_and_refuted():
    assert first_case(step_bound(9))["proved"]
    case = first_case(false := step_bound(8))
    assert (case["proved"], case["worst"], case["upper_bound"]) == (False, pytest.approx(9 / 8), True)
    assert proofs.UPPER_BOUND in proofs.row(case)[-1]
    assert lc.search(false, seconds=20).counterexample["confirmed"]
