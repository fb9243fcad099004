"""Each class's constants are true by construction: drawn members meet its inequalities, and so do built ones."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import lyapcheck as lc
from generators import planting
from generators.composite import Walls
from generators.data import decode, encode
from generators.numerics.precise import floats, precise
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball
from generators.simplex_qp import SimplexQP
from generators.source import Source
from tests.generators.strategies import strategy
from theorems.classes.part import Point

CLASSES = [
    lc.SmoothConvex(),
    lc.SmoothConvex(kappa=10),
    lc.SmoothConvex(composite=True),
    lc.SmoothConvex(on_set=True, bounded=True),
    lc.Smooth(),
    lc.Monotone(),
    lc.Monotone(on_set=True),
    lc.Cocoercive(),
    lc.Nonexpansive(),
]


def members(problems, count=40):
    for index in range(count):
        source = Source.seeded("class", index, size=1 + index % 4)
        yield problems.draw(source), source.constant


def slacks(problems, problem, L, rng):
    field = getattr(problem, "gradient", None) or problem.field
    xs = problem.solution + rng.normal(size=(6, len(problem.solution))) * rng.choice([0.1, 1, 5])
    points = [Point(x, field(x) / L, getattr(problem, "value", lambda x: 0)(x) / L) for x in [problem.solution, *xs]]
    found = [one for a, b in itertools.permutations(points, 2) for one in problems.between(a, b)]
    found += [one for a in points for one in problems.at_solution(a, points[0])]
    return np.array([one.rhs - one.lhs for one in found])


@pytest.mark.parametrize("problems", CLASSES, ids=repr)
def test_members_meet_the_inequalities_and_some_come_close(problems):
    rng, least = np.random.default_rng(0), []
    for problem, L in members(problems):
        assert problems.contains(problem, L)
        assert problem.defect() < 1e-12
        assert encode(decode(encode(problem))) == encode(problem)
        least.append(slacks(problems, problem, L, rng).min())
    assert -1e-9 < min(least) < 1e-9


@pytest.mark.parametrize("problems", CLASSES, ids=repr)
def test_any_numbers_build_a_member(problems):
    rng = np.random.default_rng(1)
    for _ in range(10):
        points = {part.name: Point(*rng.normal(size=(2, 5, 3)), rng.normal(size=5)) for part in problems.parts}
        points["h's values"] = Point(*rng.normal(size=(2, 3, 3)), 10 * rng.normal(size=3))
        for one in points.values():
            one.x[0], one.g[0], one.f[0] = 0, 0, 0
        problem = problems.realise(points, np.zeros(3), 1.0)
        assert problems.contains(problem, 1.0)
        assert slacks(problems, problem, 1.0, rng).min() > -1e-9


EVERY_CLASS = [
    kind(**options, on_set=where > 0, bounded=where > 1)
    for kind, options in [
        *((lc.SmoothConvex, {"kappa": kappa, "composite": both}) for kappa in (None, 1, 10) for both in (False, True)),
        *((lc.Monotone, {"kappa": kappa}) for kappa in (None, 1, 10)),
        *((kind, {}) for kind in (lc.Smooth, lc.Cocoercive, lc.Nonexpansive)),
    ]
    for where in range(3)
]


def check_a_member(problems, source):
    problem, L = problems.draw(source), source.constant
    x = planting.points(source, problem, inside=True)[0]
    assert problems.contains(problem, L)
    assert problem.region.contains(x)
    assert problem.defect() <= ROUNDING
    decode(encode(problem), exact=True)
    for name in {"prox", "resolvent"} & {*problems.offered}:
        assert np.isfinite(getattr(problem, name)(x, 1 / L)).all()


@pytest.mark.parametrize("problems", EVERY_CLASS, ids=repr)
def test_any_choices_draw_a_member(problems):
    @settings(max_examples=12, deadline=None, derandomize=True, database=None)
    @given(strategy(lambda source: check_a_member(problems, source), samples=1))
    def check(_):
        pass

    check()


@pytest.mark.parametrize("problems", EVERY_CLASS, ids=repr)
def test_the_axioms_of_every_part_hold_between_the_points_that_its_oracles_give(problems):
    def of_the_set(problem, z, L):
        return Point(x := problem.project(z), z - x, 0)

    def of_the_nonsmooth_term(problem, z, L):
        return Point(x := problem.prox(z, 1 / L), z - x, problem.nonsmooth_value(x) / L)

    def of_the_main_part(problem, x, L):
        return Point(x, parts[0].real_slope(problem, x) / L, parts[0].real_value(problem, x) / L)

    rng, oracles = np.random.default_rng(4), {"Q": of_the_set, "h": of_the_nonsmooth_term}
    for problem, L in members(problems, 8):
        x, parts = problem.solution, problems.parts
        assert sum(part.optimal_slope(problem) for part in parts) / L == pytest.approx(0 * x, abs=1e-9)
        for part in parts:
            star = Point(x, part.optimal_slope(problem) / L, part.real_value(problem, x) / L)
            near = x + rng.normal(size=(4, len(x))) * rng.choice([0.1, 1, 5])
            points = [star, *(oracles.get(part.name, of_the_main_part)(problem, z, L) for z in near)]
            found = [one for a, b in itertools.permutations(points, 2) for one in part.between(a, b)]
            found += [one for a in points for one in part.at_solution(a, star)]
            assert all(one.rhs - one.lhs > -1e-8 for one in found), part.name


def test_a_faint_push_against_a_ball_is_a_penalty():
    inward = np.array([0.6, 0.8]) * (1 + 2e-16)
    assert Walls(Ball(4.7 * inward, 4.7), 1e-5 * inward).value(np.zeros(2)) == 0


def test_a_larger_constant_is_outside():
    for problems in CLASSES[:-1]:
        assert not all(problems.contains(problem, 0.99 * L) for problem, L in members(problems, 10))


def test_the_hard_members_are_drawn_by_the_classes_and_by_the_papers_families():
    for problems in ([p for p, _ in members(lc.SmoothConvex())], [lc.convex(Source.seeded(k)) for k in range(80)]):
        assert {"Pieces", "ConvexInterpolant"} <= {type(problem.objective.ridges).__name__ for problem in problems}
    assert {problem.warp is None for problem, _ in members(lc.Monotone())} == {True, False}


def test_a_proximal_step_and_a_resolvent_solve_their_equations():
    rng = np.random.default_rng(2)
    for problem, L in members(lc.SmoothConvex(composite=True), 20):
        x, *others = problem.solution + rng.normal(size=(6, len(problem.solution)))
        y = problem.prox(x, 1 / L)
        for z in (problem.prox(z, 1 / L) for z in others):
            assert problem.nonsmooth_value(z) >= problem.nonsmooth_value(y) + L * (x - y) @ (z - y) - 1e-9 * L
    for problem, L in members(lc.Monotone(), 20):
        y = problem.resolvent(x := rng.normal(size=len(problem.solution)), 3 / L)
        assert y + 3 / L * problem.field(y) == pytest.approx(x, abs=1e-10)
        stack, steps = rng.normal(size=(9, len(x))), np.geomspace(0.01, 100, 9)[:, None] / L
        y = problem.resolvents(stack, steps)
        assert y + steps * problem.field(y) == pytest.approx(stack, abs=1e-10)


def test_a_blend_is_the_same_in_fractions():
    rng = np.random.default_rng(3)
    for _ in range(20):
        slopes, costs, e = (rng.integers(-3, 4, size) / 2 for size in [(6, 2), 6, 2])
        rounded, exact = (
            SimplexQP(slopes, costs).maximise(e),
            SimplexQP(precise(slopes), precise(costs)).maximise(precise(e)),
        )
        assert np.append(*rounded) == pytest.approx(floats(np.append(*exact)), abs=1e-12)
