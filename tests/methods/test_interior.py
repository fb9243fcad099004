import numpy as np
import pytest
from scipy.optimize import minimize

from generators import planting
from generators.convex_program.families import feasible_points, program
from generators.convex_program.programs import Constraints, ConvexProgram
from generators.functions import Smooth
from generators.numerics.errors import EmptySetError, InputError
from generators.numerics.precise import Precise, floats, precise
from generators.sets import Ball, Box, Polyhedron, Simplex, Space
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from methods import interior
from methods.flows.process import Process
from methods.subproblems.nearest import project, sensitivity
from theorems.interior.experiments import CONVEX_DUAL_FLOW, STRONG_FLOW

FLOWS, STEPS = [interior.FLOW, interior.DUAL_FLOW], [interior.STEP, interior.DUAL_STEP]


def half_line(multiplier, region=None):
    """Minimise −multiplier·x subject to x ≤ 0."""
    zero, constraint = np.zeros(1), Constraints(np.zeros(1), np.ones((1, 1)))
    objective = Smooth(zero, zero, np.zeros((1, 1)))
    return ConvexProgram(objective, constraint, region or Space(), np.array([multiplier]), -np.ones(1))


def by_scipy(problem, x, alpha):
    """The projection on the balls, given by their centres and radii."""
    (centres, squares), target = interior.spheres(problem, x, alpha), x - alpha * problem.gradient(x)
    region = problem.region
    if isinstance(region, Ball):
        centres, squares = np.vstack([centres, region.centre]), np.append(squares, region.radius**2)
    bounds = list(zip(region.lower, region.upper, strict=True)) if isinstance(region, Box) else None
    inside = {"type": "ineq", "fun": lambda z: squares - ((z - centres) ** 2).sum(axis=1)}
    return minimize(lambda z: (z - target) @ (z - target), x, bounds=bounds, constraints=inside, tol=1e-14).x


@pytest.mark.parametrize("method", FLOWS + STEPS, ids=lambda method: method.name)
def test_a_method_agrees_with_scipy(method):
    sets = [planting.space] if "dual" in method.name else [planting.orthant, planting.box, planting.ball]
    for i in range(8):
        source = Source.seeded("interior", i, samples=1)
        problem = program(source, strong=True, sets=sets, variables=4, constraints=5)
        (x,), alpha = feasible_points(source, problem), 0.7 / problem.lipschitz
        reached = method.function(problem, x, alpha=alpha) + (0 if method.discrete else x)
        assert reached == pytest.approx(by_scipy(problem, x, alpha), abs=1e-5)


@pytest.mark.parametrize("method", FLOWS, ids=lambda method: method.name)
def test_a_flow_follows_its_closed_form(method):
    """While the ball is active ẋ = ρ − 1, for the radius ρ = √(1 − 2x). So ρ + log(ρ − 1) falls at unit speed."""
    times = np.linspace(0, 8, 9)
    path = Process(method, half_line(10.0), {"alpha": 1.0}).trajectory(np.array([[-4.0]]), times)
    radius = np.sqrt(1 - 2 * path.states[:, 0, 0])
    assert radius + np.log(radius - 1) == pytest.approx(3 + np.log(2) - times, abs=1e-7)


@pytest.mark.parametrize("method", FLOWS, ids=lambda method: method.name)
@pytest.mark.parametrize("is_users", [False, True])
def test_a_trial_step_into_an_empty_set_is_rejected(method, is_users):
    """The field is constant up to a thin layer at the boundary, so the integrator overshoots it."""

    def users(problem, x, *, alpha):
        assert interior.is_defined(problem, x, alpha)
        return method.function(problem, x, alpha=alpha)

    process = Process(method, half_line(1.0), {"alpha": 1e-3}, users if is_users else None)
    path = process.trajectory(np.array([[-1.0]]), np.array([0, 500, 2000.0]))
    assert path.states.ravel() == pytest.approx([-1, -0.5, 0], abs=1e-8)


@pytest.mark.parametrize("method", FLOWS + STEPS, ids=lambda method: method.name)
def test_an_empty_set_is_a_named_error(method):
    with pytest.raises(EmptySetError):
        Process(method, half_line(1.0), {"alpha": 1.0}).trajectory(np.array([[1.0]]), np.arange(2.0))


def test_a_set_that_a_method_cannot_use_is_refused():
    with pytest.raises(InputError, match="dual methods need"):
        interior.dual_flow(half_line(1.0, Ball(np.zeros(1), 2.0)), -np.ones(1), alpha=1.0)
    with pytest.raises(InputError, match="not a Simplex"):
        interior.flow(half_line(1.0, Simplex(-np.ones(1))), -np.ones(1), alpha=1.0)


@pytest.mark.parametrize("curved", [True, False])
def test_the_precise_projection_agrees_with_the_compiled_one(curved):
    rng = np.random.default_rng(0)
    lower, upper = np.array([-0.2, -np.inf, -0.3]), np.array([0.1, 0.2, np.inf])
    for region in [Space(), Box(lower, upper), Ball(np.full(3, 0.25), 0.5), Polyhedron(np.tri(3), lower, upper)] * 3:
        case = np.zeros(3), 2 * rng.normal(size=3), rng.normal(size=(4, 3)), -rng.random(4)
        step, multipliers = project(region, *case, curved=curved)
        precise_step, precise_multipliers = project(region, *map(precise, case), curved=curved)
        assert region.contains(step)
        assert floats(precise_step) == pytest.approx(step, abs=1e-12)
        assert floats(precise_multipliers) == pytest.approx(multipliers, abs=1e-10)


def test_the_precise_projection_sees_what_floats_cannot():
    """The second half-space is tighter by 10⁻³⁰."""
    offsets = precise([-1, -1]) + precise([0, 1]) / Precise(10) ** 30
    step, multipliers = project(Space(), *map(precise, ([0], [3], [[1], [1]])), offsets, curved=False)
    assert step[0] == -offsets[1]
    assert list(multipliers) == [0, 3 - step[0]]


def test_the_precise_projection_allows_for_fractions_too_long_to_square():
    rng = np.random.default_rng(0)
    for _ in range(10):
        rows = precise(rng.integers(1, 9, (2, 2)) + 9 * np.eye(2)) + 1 / Precise(7) ** 80
        offsets = precise([1, 1]) + 1 / Precise(3) ** 40
        step, _ = project(Space(), precise([0, 0]), precise([0, 0]), rows, offsets, curved=False)
        assert floats(rows @ step + offsets).max() == pytest.approx(0, abs=1e-40)


def test_the_error_bound_covers_the_integrators_drift_in_a_slow_flow():
    """A linear objective at a degenerate vertex. The true distance never rises, but LSODA's can, in the tail."""
    source = Source.seeded(7, "interior.convex-dual", 9)
    path = Trial(CONVEX_DUAL_FLOW, CONVEX_DUAL_FLOW.draw(source, program(source, sets=[planting.space]))).path
    path = path.samples(path.fixed)
    distance = np.linalg.norm(path.e.value, axis=1)
    assert (np.diff(distance) <= path.x.error[1:, 0]).all()
    assert distance[-1] + path.x.error[-1, 0] < 1e-4 * distance[0]


@pytest.mark.parametrize("curved", [True, False])
def test_the_subproblems_sensitivity_matches_differences(curved):
    for index in range(20):
        instance = STRONG_FLOW.draw(Source.seeded("sensitivity", index, size=4, most=4))
        problem, alpha, x = instance.problem, instance.parameters["alpha"], instance.vectors["x"][0]

        def step(x, problem=problem, alpha=alpha):
            rows, offsets = alpha * problem.jacobian(x), alpha * problem.constraints(x)
            return project(problem.region, x, -alpha * problem.gradient(x), rows, offsets, curved=curved)[0]

        x = (x + problem.slater) / 2
        differences = np.array([step(x + h) - step(x - h) for h in 1e-7 * np.eye(4)]).T / 2e-7
        assert sensitivity(problem, x, alpha, alpha, curved=curved) == pytest.approx(differences, abs=1e-5)


def test_the_sensitivity_holds_a_wall_that_is_obtuse_to_the_push():
    """At the tip of a thin wedge, the step is −x whichever way the slope leans."""
    zero, wedge = np.zeros(2), Polyhedron(np.array([[1, 0.1], [-1, 0.1]]), np.full(2, -np.inf), np.zeros(2))
    objective, slack = Smooth(zero, -np.array([1, 0.2]), np.zeros((2, 2))), Constraints(-np.ones(1), np.zeros((1, 2)))
    problem = ConvexProgram(objective, slack, wedge, np.zeros(1), np.array([0, -1.0]))
    assert sensitivity(problem, zero, 1, 1, curved=False) == pytest.approx(-np.eye(2))
