"""The barrier-projective methods against closed forms and an independent solver."""

import numpy as np
import pytest
from scipy.optimize import minimize

from generators.data import decode, encode
from generators.functions import Smooth
from generators.kuhn_tucker.families import planted
from generators.kuhn_tucker.problems import Bends, Fading, PlantedKuhnTucker
from generators.kuhn_tucker.states import frequency
from generators.kuhn_tucker.transforms import ExponentialOrArctangent, SquareOrSine
from generators.numerics.errors import SolverError
from generators.numerics.precise import floats, precise
from generators.problem import Instance
from generators.sets import Box, Space
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from methods import barrier
from methods.flows.process import Process
from methods.subproblems.nonnegative import maximiser
from theorems.barrier.experiments import STABLE


def linear(costs, lower, upper, centre=None, rows=None, **fields):
    n = len(costs)
    rows = np.zeros((0, n)) if rows is None else floats(rows)
    objective = Smooth(floats(lower if centre is None else centre), floats(costs), np.zeros((n, n)))
    return PlantedKuhnTucker(objective, Box(floats(lower), floats(upper)), rows, np.zeros(len(rows)), **fields)


def follow(problem, start, times, kind=SquareOrSine, **options):
    process = Process(barrier.FLOW, problem, {"tau": 1.0, "theta": kind.onto(problem.region, len(start))}, **options)
    path = process.trajectory(np.array([start]), times)
    return path.states[:, 0], path.error[:, 0]


@pytest.mark.parametrize("second_opinion", [False, True])
def test_the_replicator_equation_from_close_to_a_vertex(second_opinion):
    """On the simplex, with a linear f and G = D(x), the weights are proportional to x⁰·exp(−ct)."""
    problem = linear([0, 1, 2], [0, 0, 0], [np.inf] * 3, centre=[1, 0, 0], rows=[[1, 1, 1]])
    start, times = np.array([1e-12, 1e-6, 1 - 1e-6 - 1e-12]), np.linspace(0, 4 if second_opinion else 20, 11)
    weights = start * np.exp(-np.outer(times, [0, 1, 2]))
    exact = weights / weights.sum(axis=1, keepdims=True)
    states, error = follow(problem, start, times, second_opinion=second_opinion)
    assert states == pytest.approx(exact, rel=1e-7, abs=0)
    assert (np.abs(states - exact) <= error).all()
    assert error[0, 0] < 1e-16


@pytest.mark.parametrize("gap", [1e-12, 1e-6, 0.5])
def test_the_logistic_curve_from_a_bound_that_is_not_zero(gap):
    problem, times = linear([1], [2], [3]), np.linspace(0, 60, 31)
    start = np.array([3 - gap])
    odds = (start - 2) / (3 - start) * np.exp(-times)
    states, error = follow(problem, start, times)
    assert (np.abs(states[:, 0] - (2 + odds / (1 + odds))) <= error[:, 0]).all()
    assert states[-1] == pytest.approx(2)


def test_the_exponential_transformation_converges_as_one_over_t():
    times = np.linspace(0, 1000, 6)
    states, _ = follow(linear([1], [0], [np.inf]), np.ones(1), times, ExponentialOrArctangent)
    assert states[:, 0] == pytest.approx(1 / (1 + times), rel=1e-7)


def test_the_integrator_lets_a_wrong_method_cross_the_boundary():
    states, error = follow(
        linear([1], [0], [np.inf]), np.full(1, 1e-12), np.linspace(0, 1, 5), function=lambda p, x, **_: -x - 1e-9
    )
    assert states[-1] == pytest.approx(-1e-9 + (1e-9 + 1e-12) / np.e, rel=1e-6, abs=0)
    assert states[-1] + 100 * error[-1] < 0


@pytest.mark.parametrize("kind", [SquareOrSine, ExponentialOrArctangent])
@pytest.mark.parametrize("start", [2.2, 2.3, 2.4])
def test_the_horizon_ends_before_a_face_on_which_the_constraints_are_irregular(kind, start):
    """With g = e − e²/2 in one variable, ẋ = −τg/g′ whatever θ is. It heads for the root x = 3, beyond the side."""
    problem = linear([0], [0], [2.5], centre=[1], rows=[[1]], bends=Bends(-np.ones((1, 1)), np.ones((1, 1))))
    instance = Instance(problem, {"tau": 1.0, "theta": kind.onto(problem.region, 1)}, {"x": np.array([[start]])})
    assert start < Trial(STABLE, instance).path.trajectory.states[-1, 0, 0] < 2.5


def test_a_precise_start_is_followed_precisely():
    problem = decode(encode(linear([1], [0], [np.inf])), exact=True)
    states, _ = follow(problem, precise([1]), np.array([0.0, 1.0]))
    assert float(states[-1, 0]) == pytest.approx(np.exp(-1), rel=1e-11)


def test_a_step_on_a_circle():
    """With f = 0 and g = (|x|² − 1)/2, a step is x − ατg·x/|x|²."""
    zero, centre = np.zeros(2), np.array([1.0, 0])
    circle = Bends(np.ones((1, 2)), np.eye(2))
    problem = PlantedKuhnTucker(Smooth(centre, zero, np.zeros((2, 2))), Space(), centre[None], zero[:1], None, circle)
    x = np.array([3.0, 4])
    moved = barrier.step(problem, x, alpha=0.5, tau=3, theta=SquareOrSine.onto(Space(), 2))
    assert moved == pytest.approx(x * (1 - 1.5 * 12 / 25))


@pytest.mark.parametrize("seed", range(12))
def test_the_inequality_step_solves_its_primal_problem(seed):
    """The velocity is J w, for the w nearest to −J f_x with g_x J w + τg ≤ 0."""
    problem = planted(Source.seeded(seed), inequalities=True, largest=6)
    n, tau = len(problem.solution), frequency(problem)
    theta = SquareOrSine.onto(problem.region, n)
    x = problem.project(problem.solution + 0.2 * np.random.default_rng(seed).normal(size=n))
    J = np.sqrt(theta(x))
    rows, target = problem.jacobian(x) * J, -J * problem.gradient(x) / tau
    limits = {"type": "ineq", "fun": lambda w: -problem.constraints(x) - rows @ w, "jac": lambda w: -rows}
    w = minimize(
        lambda w: (w - target) @ (w - target), 0 * x, jac=lambda w: 2 * (w - target), constraints=limits, tol=1e-14
    ).x
    assert barrier.inequality_step(problem, x, alpha=1 / tau, tau=tau, theta=theta) == pytest.approx(
        x + J * w, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_maximiser_copes_with_dependent_rows(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-2, 3, size=(8, 3)) * 1.0
    rows[1] = rows[0]
    slack = rng.integers(0, 2, size=8)
    gram, slope = rows @ rows.T, rows @ rng.integers(-3, 4, size=3) - slack
    u, exact = maximiser(gram, slope), maximiser(precise(gram), precise(slope))
    rise = precise(slope) - precise(gram) @ exact
    assert (exact >= 0).all()
    assert (rise <= 0).all()
    assert exact @ rise == 0
    assert u @ rows == pytest.approx(floats(exact) @ rows, abs=1e-11)


def test_a_step_without_a_maximum_says_why():
    problem = linear([1], [0], [np.inf], rows=[[1]], slacks=np.ones(1), inequalities=True)
    with pytest.raises(SolverError, match="has left Π"):
        barrier.inequality_step(problem, np.array([-0.1]), alpha=1, tau=1, theta=SquareOrSine.onto(problem.region, 1))
    with pytest.raises(SolverError, match="inconsistent"):
        maximiser(np.array([[1.0, -1], [-1, 1]]), np.ones(2))


@pytest.mark.parametrize("height", [1.1, 1.5, 5])
def test_a_fading_constraint_tends_to_zero_far_from_its_set(height):
    problem, times = Fading(np.ones(1), np.array([12.0, -9, 2])), np.linspace(0, 30, 7)
    states, _ = follow(problem, np.array([0, height]), times)
    levels = np.array([problem.constraints(x)[0] for x in states])
    assert levels == pytest.approx(levels[0] * np.exp(-times), rel=1e-5, abs=0)
    assert states[-1, 1] == pytest.approx(2)


def test_the_local_maximiser_of_theorem_5s_witness_converges():
    """∂M/∂u is negative at u = 0 on both sides of x* = 0, and with that u a step halves x."""
    problem = linear([1], [0], [np.inf], rows=[[1]], slacks=np.ones(1), inequalities=True)
    theta, x = SquareOrSine.onto(problem.region, 1), np.array([0.01])
    for k in range(1, 10):
        assert problem.constraints(x) - problem.jacobian(x) @ (theta(x) * problem.gradient(x)) < 0
        x = x - 1.5 * theta(x) * problem.gradient(x)
        assert x == pytest.approx(0.01 * (-0.5) ** k)
