"""The barrier paper's problems have the derivatives, constants and solutions that they declare."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import Bounds, minimize

from generators.data import decode, encode
from generators.functions import Ridges, Smooth
from generators.kuhn_tucker import families
from generators.kuhn_tucker.problems import Fading, PlantedKuhnTucker
from generators.kuhn_tucker.states import frequency, states, way_to_set
from generators.kuhn_tucker.transforms import ExponentialOrArctangent, SquareOrSine, bounds
from generators.numerics.errors import InputError
from generators.problem import Instance
from generators.sets import Ball, Box, Space
from generators.source import Source
from lyapcheck import program
from lyapcheck.problems.views import made
from tests.generators.strategies import strategy
from theorems.barrier.common import SMOOTH, SOLID, SOLVABLE, is_regular, is_solution, least_curvature
from theorems.language.samples import Samples

FAMILIES = {
    "equalities": lambda source: families.planted(source, largest=6),
    "inequalities": lambda source: families.planted(source, inequalities=True, largest=6),
    "slacks": families.with_slacks,
    "solved": lambda source: families.solved(source, families.planted(source, inequalities=True, largest=6)),
    "uniformly regular": families.uniformly_regular,
}


def differences(function, x, h=1e-5):
    return np.array([(function(x + h * e) - function(x - h * e)) / (2 * h) for e in np.eye(len(x))]).T


def least_force(problem):
    inward = problem.inward(problem.solution)
    return (problem.lagrangian_gradient * inward)[inward != 0].min(initial=np.inf)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(8))
def test_derivatives_and_constants(family, seed):
    problem, rng = FAMILIES[family](Source.seeded(family, seed)), np.random.default_rng(seed)
    x, y = problem.solution + rng.normal(size=(2, len(problem.solution)))
    distance, near = np.linalg.norm(x - y), 1e-6 * frequency(problem)

    def lagrangian_gradient(x):
        return problem.gradient(x) + problem.multipliers @ problem.jacobian(x)

    assert differences(problem.value, x) == pytest.approx(problem.gradient(x), abs=near)
    assert differences(problem.constraints, x) == pytest.approx(problem.jacobian(x), abs=1e-6)
    assert lagrangian_gradient(problem.solution) == pytest.approx(problem.lagrangian_gradient, abs=near)
    assert differences(lagrangian_gradient, problem.solution) == pytest.approx(problem.lagrangian_hessian, abs=near)
    assert np.linalg.norm(problem.gradient(x) - problem.gradient(y)) <= problem.lipschitz * distance + near
    turned = np.linalg.norm(problem.jacobian(x) - problem.jacobian(y), axis=1)
    assert (turned <= problem.constraint_lipschitz * distance + 1e-12).all()
    bent = differences(lagrangian_gradient, x) - differences(lagrangian_gradient, y)
    assert np.linalg.norm(bent, 2) <= problem.hessian_lipschitz * distance + near


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(6))
def test_slsqp_finds_the_planted_point(family, seed):
    problem = FAMILIES[family](Source.seeded(family, seed))
    n, unit = len(problem.solution), frequency(problem)
    constraints = {
        "type": "ineq" if problem.inequalities else "eq",
        "fun": lambda x: -problem.constraints(x),
        "jac": lambda x: -problem.jacobian(x),
    }
    found = minimize(
        lambda x: problem.value(x) / unit,
        problem.project(problem.solution + 0.01 * np.random.default_rng(seed).normal(size=n)),
        jac=lambda x: problem.gradient(x) / unit,
        bounds=Bounds(*bounds(problem.region, n)),
        constraints=[constraints] if len(problem.multipliers) else [],
        method="SLSQP",
        tol=1e-14,
    )
    assert found.x == pytest.approx(problem.solution, abs=1e-4)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(strategy(lambda source: source.choice(list(FAMILIES.values()))(source)))
def test_any_choices_meet_the_sufficient_conditions(problem):
    assert decode(encode(problem), exact=True).defect() == 0
    assert is_regular(problem, problem.solution)
    assert least_force(problem) > 0
    assert least_curvature(problem) > 0


@pytest.mark.parametrize("seed", range(5))
def test_each_flaw_breaks_its_condition(seed):
    def flawed(flaw):
        return families.planted(Source.seeded(seed), families.WITH_SIDES, flaw=flaw, largest=6)

    assert least_curvature(flawed("saddle")) < 0
    assert least_force(flawed("degenerate")) == 0
    assert least_force(flawed("wrong sign")) < 0
    assert not is_regular(flawed("irregular"), flawed("irregular").solution)


def test_an_edit_that_breaks_the_planting_is_a_defect():
    tree = encode(families.planted(Source.seeded(0, size=3), ["space"], inequalities=True))
    assert decode(tree).defect() == 0
    assert decode(tree | {"multipliers": [-1] * len(tree["rows"])}).defect() > 0
    assert decode(tree | {"slacks": [-1] * len(tree["rows"])}).defect() > 0
    assert decode(tree | {"lagrangian": tree["lagrangian"] | {"slope": [1, 0, 0]}}).defect() > 0


def test_states_come_as_close_as_promised_to_a_side():
    source = Source.seeded(0, size=6, samples=100)
    problem = families.planted(source, ["orthant"], held=True)
    gaps = states(source, problem, lambda x: True) - problem.region.lower
    assert gaps.min() == 0
    assert gaps[gaps > 0].min() == pytest.approx(1e-12, rel=0.01, abs=0)


@pytest.mark.parametrize("kind", [SquareOrSine, ExponentialOrArctangent])
def test_a_transformation_has_its_inverse_and_its_slope(kind):
    theta = kind(np.array([-np.inf, 1, -np.inf, -1]), np.array([np.inf, np.inf, 2, 3]))
    for x in np.array([[-5, 1.5, 0.5, -0.5], [2, 4, 1.9, 2.5]]):
        assert theta.at(theta.inverse(x)).value == pytest.approx(x)
        assert theta.slope(x) == pytest.approx(differences(theta, x).diagonal())


@pytest.mark.parametrize("region", [Ball(np.zeros(1), 1.0), Box(np.ones(1), np.ones(1))])
def test_a_set_without_a_transformation_is_refused(region):
    with pytest.raises(InputError, match="barrier-projective methods need"):
        SquareOrSine.onto(region, 1)


@pytest.mark.parametrize("seed", range(6))
def test_no_feasible_point_is_below_a_global_solution(seed):
    source = Source.seeded(seed, size=2, samples=200)
    problem = FAMILIES["solved"](source)
    points = [x for x in states(source, problem, lambda x: True) if (problem.constraints(x) <= 0).all()]
    assert is_solution(problem)
    assert min(map(problem.value, points)) >= problem.value(problem.solution) - 1e-12 * frequency(problem)


@pytest.mark.parametrize("seed", range(8))
def test_uniform_regularity_bounds_the_way_to_the_set(seed):
    problem = families.uniformly_regular(Source.seeded(seed))
    for x in 5 * np.random.default_rng(seed).normal(size=(10, len(problem.solution))):
        way = way_to_set(problem, x)
        assert np.linalg.norm(problem.jacobian(x), -2) >= problem.least_slope > 0
        assert np.linalg.norm(way) <= np.linalg.norm(problem.constraints(x)) / problem.least_slope
        assert problem.constraints(x + way) == pytest.approx(0, abs=1e-10)


def test_a_redundant_constraint_breaks_only_regularity():
    drawn = [FAMILIES[name](Source.seeded(k)) for name in ("equalities", "inequalities") for k in range(6)]
    always = Source(lambda count, _: np.full(count, 0.99))
    for problem in (problem for problem in drawn if problem.binding.any()):
        redundant = families.sometimes_redundant(always, problem)
        assert redundant.defect() == 0
        assert not is_regular(redundant, redundant.solution)
        assert least_curvature(redundant) == pytest.approx(least_curvature(problem))


@pytest.mark.parametrize("seed", range(4))
def test_a_fading_constraint_has_its_jacobian(seed):
    problem = families.fading(Source.seeded(seed))
    x = np.random.default_rng(seed).uniform(-1, 1, len(problem.solution))
    assert differences(problem.constraints, x) == pytest.approx(problem.jacobian(x), abs=1e-6)


@pytest.mark.parametrize(("rates", "cubic"), [([0], [12, -9, 2]), ([1], [1, -2, 1]), ([1], [0, 0, 1])])
def test_a_fading_constraint_is_regular_and_vanishes_only_on_its_plane(rates, cubic):
    with pytest.raises(ValueError, match="one real root"):
        Fading(np.array(rates), np.array(cubic))


@pytest.mark.parametrize(
    ("bend", "profile", "region", "broken"),
    [
        (1, None, Space(), []),
        (-1, None, Space(), [SOLVABLE]),
        (-1, None, Box(-np.ones(1), np.ones(1)), []),
        (1, None, Box(np.zeros(1), np.zeros(1)), [SOLID]),
        (1, "huber", Space(), [SMOOTH]),
    ],
)
def test_each_standing_assumption_can_fail(bend, profile, region, broken):
    zero, one = np.zeros(1), np.eye(1)
    f = Smooth(zero, zero, bend * one, profile and Ridges(profile, 1, one, zero))
    s = Samples.at_states(Instance(PlantedKuhnTucker(f, region, np.zeros((0, 1)), np.zeros(0)), {}, {}), None)
    assert [a for a in (SOLVABLE, SOLID, SMOOTH) if not np.all(a.test(s))] == broken


@pytest.mark.parametrize(
    ("extra", "is_smooth"), [(lambda x: np.logaddexp(0, 3 * x), True), (lambda x: np.maximum(x, 0) ** 2, False)]
)
def test_a_users_second_derivative_is_tested_at_the_solution(extra, is_smooth):
    view = made(program(lambda x: x @ x + extra(x).sum(), [1, 2]))[0]["equalities"]
    assert view.twice_differentiable == is_smooth
    assert is_solution(view)
