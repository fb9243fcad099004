import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings

from generators import minimisation, planting
from generators.data import decode, encode
from generators.numerics.precise import floats, precise
from generators.sets import Ball, Box, Polyhedron, Simplex
from generators.source import Source
from tests.generators.strategies import strategy

FAMILIES = [minimisation.convex, minimisation.strongly_convex, minimisation.nonconvex, minimisation.with_solution_set]


def drawn(family, count, **options):
    return [family(Source.seeded("test", index, **options)) for index in range(count)]


def inside(region, x):
    match region:
        case Box(lower=lower, upper=upper):
            return [x >= lower, *([x <= upper] if np.isfinite(upper).all() else [])]
        case Ball(centre=centre, radius=radius):
            return [cp.norm(x - centre) <= radius]
        case Simplex(corner=corner):
            return [x >= corner, cp.sum(x - corner) == 1]
        case Polyhedron(rows=rows, lower=lower, upper=upper):
            return [rows @ x <= upper, *([rows @ x >= lower] if np.isfinite(lower).all() else [])]
    return []


@pytest.mark.parametrize("family", FAMILIES)
def test_declared_curvature_bounds_every_secant(family):
    rng = np.random.default_rng(0)
    for problem in drawn(family, 40):
        L, ell = problem.lipschitz, problem.strong_convexity
        for x, y in problem.solution + 2 * rng.normal(size=(10, 2, len(problem.solution))):
            change, d = problem.gradient(x) - problem.gradient(y), x - y
            assert np.linalg.norm(change) <= L * np.linalg.norm(d) * (1 + 1e-9)
            assert change @ d >= (ell - 1e-9 * L) * (d @ d)


def test_declared_curvature_is_attained():
    profiles = set()
    for problem in drawn(minimisation.strongly_convex, 80):
        ridges, L = problem.objective.ridges, problem.lipschitz
        peak = far = problem.solution
        if ridges and not hasattr(ridges, "profile"):  # the hard members are tested with the classes
            continue
        if ridges:
            profiles.add(ridges.profile)
            peak = peak + ridges.peak
            away = np.pi if ridges.profile == "cosine" else 100
            far = peak + np.linalg.lstsq(ridges.rows, np.full(len(ridges.rows), away))[0]
        assert np.linalg.eigvalsh(problem.hessian(peak))[-1] == pytest.approx(L)
        assert np.linalg.eigvalsh(problem.hessian(far))[0] == pytest.approx(problem.strong_convexity, abs=1e-9 * L)
    assert profiles == {"huber", "log-cosh", "softplus", "cosine"}


@pytest.mark.parametrize("family", FAMILIES)
def test_derivatives_match_differences(family):
    rng, h = np.random.default_rng(1), 1e-6
    for problem in drawn(family, 30, size=4):
        x, d = problem.solution + rng.normal(size=4), rng.normal(size=4)
        tolerance = 1e-6 * (problem.lipschitz + np.abs(problem.gradient(x)).max())
        slope = (problem.value(x + h * d) - problem.value(x - h * d)) / (2 * h)
        assert slope == pytest.approx(problem.gradient(x) @ d, abs=tolerance)
        bend = (problem.gradient(x + h * d) - problem.gradient(x - h * d)) / (2 * h)
        assert bend == pytest.approx(problem.hessian(x) @ d, abs=tolerance)


@pytest.mark.parametrize("planter", [*planting.ALL, planting.polytope])
def test_projections_and_planted_solutions_agree_with_cvxpy(planter):
    for index in range(6):
        source = Source.seeded("cvxpy", index)
        point = source.shift(n := source.dimension(high=8))
        (region, slope), target, x = planter(source, point), point + 3 * source.bell(n), cp.Variable(n)
        cp.Problem(cp.Minimize(cp.sum_squares(x - target)), inside(region, x)).solve(cp.CLARABEL)
        assert region.project(target) == pytest.approx(x.value, abs=1e-3)
        assert np.sum((region.project(target) - target) ** 2) == pytest.approx(
            np.sum((x.value - target) ** 2), abs=1e-5
        )
        assert floats(region.project(precise(target))) == pytest.approx(region.project(target), abs=1e-12)
        objective = slope @ (x - point) + cp.sum_squares(x - point)
        assert cp.Problem(cp.Minimize(objective), inside(region, x)).solve(cp.CLARABEL) == pytest.approx(0, abs=1e-6)
        if planter is not planting.polyhedron:
            assert region.bounded == (planter in planting.BOUNDED)


def test_the_family_covers_the_corners_of_the_hypotheses():
    problems = drawn(minimisation.convex, 300)
    ratios = [problem.strong_convexity / problem.lipschitz for problem in problems]
    assert {len(problem.solution) for problem in problems} >= {1, 2}
    assert max(len(problem.solution) for problem in problems) > 45
    assert min(ratios) == 0
    assert max(ratios) == pytest.approx(1)
    assert min(ratio for ratio in ratios if ratio) < 1e-3
    assert any(problem.growth > 0 and problem.strong_convexity == 0 for problem in problems)


def test_other_solutions_are_solutions():
    sets = [p for p in drawn(minimisation.convex, 60) if p.growth > 0 and p.strong_convexity == 0]
    assert sets
    for problem in sets:
        other = problem.nearest_solution(problem.solution + 1)
        assert problem.region.contains(other)
        assert problem.value(other) == problem.value(problem.solution)


def test_a_point_is_a_solution_if_it_is_feasible_and_has_no_offset_across():
    rng, moved = np.random.default_rng(0), 0
    for problem in drawn(minimisation.convex, 80):
        d = rng.normal(size=len(problem.solution))
        along = d - problem.across.T @ (problem.across @ d)
        moved += np.linalg.norm(along) > 0.1
        assert problem.value(problem.solution + along) - problem.value(problem.solution) < 1e-10 * problem.lipschitz
        assert len(problem.across) == len(d) or problem.strong_convexity == 0
    assert moved > 10


@pytest.mark.parametrize("planter", [*planting.ALL, planting.polytope])
def test_a_projections_derivative_matches_differences(planter):
    for index in range(8):
        source = Source.seeded("derivative", index)
        region, x, d = planter(source, np.zeros(5))[0], 2 * source.bell(5), source.bell(5)
        change = (region.project(x + 1e-7 * d) - region.project(x - 1e-7 * d)) / 2e-7
        assert region.derivative(x) @ d == pytest.approx(change, abs=1e-6)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(strategy(minimisation.convex, size=3) | strategy(minimisation.nonconvex, size=2))
def test_any_choices_plant_a_solution_that_survives_storage(problem):
    assert problem.defect() < 1e-13
    assert problem.solution_is_global
    x = problem.solution + 0.5
    assert decode(encode(problem)).value(x) == problem.value(x)
    assert float(decode(encode(problem), exact=True).value(precise(x))) == pytest.approx(problem.value(x), rel=1e-9)
