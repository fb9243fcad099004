"""The five methods against closed forms, and the implicit step against a convex solver."""

from fractions import Fraction

import numpy as np
import pytest

from generators.data import decode, encode
from generators.equilibrium import families
from generators.equilibrium.games import MatrixGame
from generators.equilibrium.quadratic import QuadraticEquilibrium
from generators.numerics.errors import SolverError
from generators.numerics.precise import precise
from generators.sets import Box, Space
from generators.source import Source
from methods import prediction
from methods.flows.process import Process
from theorems.prediction import pictures

# As a map of the complex plane, F(z) = iz.
ROTATION = QuadraticEquilibrium(np.zeros(2), np.zeros(2), Space(), np.array([[0.0, -1], [1, 0]]))
ALPHA = 0.6
EXPLICIT, IMPLICIT = 1 - 1j * ALPHA - ALPHA**2, 1 / (1 + 1j * ALPHA)


@pytest.mark.parametrize(
    ("method", "solution"),
    [
        (prediction.UNCONTROLLED_FLOW, lambda t: np.exp(-1j * ALPHA * t)),
        (prediction.FLOW, lambda t: np.exp((EXPLICIT - 1) * t)),
        (prediction.IMPLICIT_FLOW, lambda t: np.exp((IMPLICIT - 1) * t)),
        (prediction.STEP, lambda t: EXPLICIT**t),
        (prediction.IMPLICIT_STEP, lambda t: IMPLICIT**t),
    ],
)
def test_trajectory_on_a_rotation(method, solution):
    times = np.arange(12.0)
    path = Process(method, ROTATION, {"alpha": ALPHA}).trajectory(np.array([[1.0, 0]]), times)
    np.testing.assert_allclose(path.states[:, 0] @ [1, 1j], solution(times), atol=1e-8)


def test_steps_on_matching_pennies_by_hand():
    game, x = MatrixGame(np.array([[1.0, -1], [-1, 1]]), np.full(4, 0.5)), np.array([1.0, 0, 1, 0])
    np.testing.assert_allclose(prediction.predict(game, x, 0.25), [1, 0, 0.75, 0.25])
    np.testing.assert_allclose(prediction.step(game, x, alpha=0.25), [1, 0, 0.75, 0.25])
    x = np.array([0.75, 0.25, 0.5, 0.5])
    np.testing.assert_allclose(prediction.step(game, x, alpha=0.25), np.array([11, 5, 6, 10]) / 16)
    np.testing.assert_allclose(prediction.implicit_step(game, x, alpha=0.25), [0.7, 0.3, 0.4, 0.6])


def test_implicit_step_of_a_gradient_is_the_proximal_point():
    from scipy.optimize import lsq_linear

    rng = np.random.default_rng(0)
    root, x = rng.normal(size=(20, 20)), rng.normal(size=20)
    box = Box(np.full(20, -0.5), np.full(20, 0.5))
    problem = QuadraticEquilibrium(np.zeros(20), np.zeros(20), box, root.T @ root)
    alpha = 0.95 / problem.lipschitz
    rows, target = np.vstack([alpha**0.5 * root, np.eye(20)]), np.append(np.zeros(20), x)
    expected = lsq_linear(rows, target, (-0.5, 0.5), method="bvls", tol=1e-15).x
    np.testing.assert_allclose(prediction.implicit_step(problem, x, alpha=alpha), expected, atol=1e-13)


@pytest.mark.parametrize("seed", range(40))
def test_implicit_step_is_solved_to_rounding(seed):
    source = Source.seeded("implicit", seed)
    problem = families.arbitrary(source)
    x, alpha = problem.solution + source.bell(len(problem.solution)), 0.7 / (problem.lipschitz or 1)
    point = prediction.implicit_step(problem, x, alpha=alpha)
    push = alpha * problem.operator(point)
    assert np.linalg.norm(problem.project(x - push) - point) <= 1e-14 * (1 + np.linalg.norm([x, push]))


def test_implicit_step_in_precise_arithmetic():
    exact = decode(encode(ROTATION), exact=True)
    point = prediction.implicit_step(exact, precise([1, 0]), alpha=Fraction(1, 2))
    assert abs(point - precise([Fraction(4, 5), Fraction(-2, 5)])).max() < 1e-38


def test_implicit_step_without_a_solution_is_an_error():
    repelling = QuadraticEquilibrium(np.zeros(1), np.zeros(1), Space(), -np.eye(1))
    with pytest.raises(SolverError, match="below 1/L"):
        prediction.implicit_step(repelling, np.ones(1), alpha=1.0)


def test_pictured_prediction_arrives_exactly_and_the_state_does_not():
    state, predicted, bound = pictures.sharp_corner().panels[1].series
    late = state.x >= bound.x[0]
    assert late.any()
    assert not predicted.y[late].any()
    assert state.y.all()


def test_pictured_flows_circle_and_converge():
    circling, converging = (np.hypot(p.series[0].x, p.series[0].y) for p in pictures.rotation().panels)
    np.testing.assert_allclose(circling, 1, atol=1e-7)
    assert converging[-1] == pytest.approx(np.exp(-0.09 * 50))
