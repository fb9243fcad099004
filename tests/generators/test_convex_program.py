from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize

from generators import planting
from generators.convex_program.families import SIMPLE_SETS, feasible_points, program, valley
from generators.convex_program.programs import Constraints, ConvexProgram
from generators.convex_program.solution_set import SolutionSet
from generators.data import decode, encode
from generators.functions import Smooth
from generators.numerics.precise import floats
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball, Box, Space
from generators.source import Source
from tests.generators.strategies import strategy


def drawn(count, **options):
    return [program(Source.seeded("program", i), **options) for i in range(count)]


def with_starts(source):
    problem = source.choice([program, valley])(source, variables=4, constraints=5)
    return problem, feasible_points(source, problem)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(strategy(with_starts, samples=3))
def test_any_choices_give_a_planted_program_and_strictly_feasible_points(case):
    problem, points = case
    assert problem.defect() <= ROUNDING
    assert problem.region.contains(points)
    assert all((problem.constraints(x) < 0).all() for x in points)


def test_the_family_covers_the_hypotheses():
    problems = drawn(60)
    assert {type(p.region) for p in problems} == {Space, Box, Ball}
    assert any(len(p.multipliers) > max(20, len(p.solution)) for p in problems)
    assert any(p.inequalities.bends for p in problems)
    assert any(p.lipschitz == 0 for p in problems)
    assert any(p.strong_convexity == 0 < p.lipschitz for p in problems)
    assert any(((p.multipliers == 0) & (p.constraints(p.solution) == 0)).any() for p in problems)


def test_the_constraints_have_their_jacobian_and_their_declared_curvature():
    rng = np.random.default_rng(0)
    for problem in drawn(30, variables=6):
        least, greatest = problem.constraint_convexity, problem.constraint_lipschitz
        for length in (1e-2, 1, 10):
            x, d = problem.solution + rng.normal(size=len(problem.solution)), rng.normal(size=len(problem.solution))
            d *= length
            rise = problem.constraints(x + d) - problem.constraints(x) - problem.jacobian(x) @ d
            noise = 1e-11 * (np.abs(problem.jacobian(x)).max() + greatest)
            assert (least / 2 * (d @ d) - noise <= rise).all()
            assert (rise <= greatest / 2 * (d @ d) + noise).all()


def test_each_lipschitz_constant_is_attained():
    for problem in drawn(10, variables=4, constraints=3, kinds=["both"]):
        bends = problem.inequalities.bends
        for i, (row, shift) in enumerate(zip(bends.rows, bends.shifts, strict=True)):
            crest, moves = problem.solution - shift * row / (row @ row), 1e-5 * np.eye(len(row))
            hessian = [(problem.jacobian(crest + d) - problem.jacobian(crest - d))[i] / 2e-5 for d in moves]
            assert np.linalg.norm(hessian, 2) == pytest.approx(problem.constraint_lipschitz[i], rel=1e-6)


@pytest.mark.parametrize("problem", drawn(12, strong=True, condition=10, variables=5, constraints=6), ids=lambda _: "")
def test_scipy_finds_the_planted_solution(problem):
    region, unit = problem.region, problem.lipschitz
    limits = [{"type": "ineq", "fun": lambda x: -problem.constraints(x) / unit}]
    if isinstance(region, Ball):
        limits.append({"type": "ineq", "fun": lambda x: region.radius**2 - ((x - region.centre) ** 2).sum()})
    bounds = list(zip(region.lower, region.upper, strict=True)) if isinstance(region, Box) else None
    found = minimize(
        lambda x: problem.value(x) / unit, problem.slater, method="SLSQP", bounds=bounds, constraints=limits, tol=1e-14
    )
    assert found.x == pytest.approx(problem.solution, abs=1e-5)


def test_an_edit_that_breaks_the_planting_is_a_defect():
    problem = next(p for p in drawn(20, variables=3, kinds=["quadratic"]) if p.multipliers.any())
    g = problem.inequalities
    edits = [
        replace(problem, multipliers=-problem.multipliers),
        replace(problem, slater=problem.solution),
        replace(problem, inequalities=replace(g, levels=g.levels - 1)),
        replace(problem, inequalities=replace(g, hessians=-g.hessians)),
        replace(problem, region=Space(), untilted=replace(problem.untilted, slope=np.ones(len(problem.solution)))),
    ]
    assert all(edited.defect() > ROUNDING for edited in edits)


@np.errstate(invalid="ignore")  # mpmath raises the flag on its way to a sine
def test_a_stored_program_gives_the_same_numbers_in_precise_arithmetic():
    for problem in drawn(6, variables=3, constraints=3):
        exact = decode(encode(problem), exact=True)
        for name in ("gradient", "constraints", "jacobian"):
            assert floats(getattr(exact, name)(exact.slater)) == pytest.approx(getattr(problem, name)(problem.slater))
        assert floats(exact.constraint_lipschitz) == pytest.approx(problem.constraint_lipschitz)


def valleys(count):
    sets = (*SIMPLE_SETS, planting.polyhedron)
    sources = [Source.seeded("valley", i, samples=4) for i in range(count)]
    return [(problem := valley(s, sets=sets, variables=5, constraints=4), feasible_points(s, problem)) for s in sources]


def test_a_valley_has_a_ball_of_solutions_and_grows_across_them():
    rng, products = np.random.default_rng(0), set()
    for problem, points in valleys(60):
        solutions, x = SolutionSet(problem), problem.solution
        assert problem.defect() <= ROUNDING
        assert not solutions.is_point
        assert min(solutions.growth, solutions.margin) > 0
        flat, noise = (np.eye(len(x)) - solutions.across) @ rng.normal(size=len(x)), 1e-9 * problem.lipschitz
        other = x + min(solutions.margin, 10) * flat / np.linalg.norm(flat)
        assert problem.region.contains(other)
        assert (problem.constraints(other) <= noise).all()
        assert problem.value(other) == pytest.approx(problem.value(x), abs=noise)
        for point in points:
            h = solutions.across @ (point - x)
            assert problem.value(point) - problem.value(x) >= solutions.growth / 2 * (h @ h) - noise
        products.add(solutions.is_product)
    assert products == {False, True}


def test_a_solution_lies_within_the_error_bound():
    for problem, points in valleys(60):
        solutions = SolutionSet(problem)
        for e in points - problem.solution:
            h = np.linalg.norm(solutions.across @ e)
            near = (e - solutions.across @ e) / (1 + h / solutions.margin)
            assert problem.region.contains(problem.solution + near)
            assert (problem.constraints(problem.solution + near) <= 1e-9 * problem.lipschitz).all()
            assert np.linalg.norm(e - near) <= solutions.error_bound(np.linalg.norm(e)) * h + 1e-12


def test_a_wall_through_the_planted_solution_gives_no_error_bound():
    """The solutions of this one, min x² with y² ≤ x, are the origin alone."""
    zero, parabola = np.zeros(2), Constraints(np.zeros(1), -np.eye(1, 2), np.diag([0.0, 2])[None])
    problem = ConvexProgram(Smooth(zero, zero, np.diag([2.0, 0])), parabola, Space(), np.zeros(1), np.array([1.0, 0]))
    assert SolutionSet(problem).error_bound(1) == np.inf
    assert not SolutionSet(problem).is_product
