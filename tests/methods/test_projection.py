import numpy as np
import pytest
from scipy.linalg import expm

from generators.functions import Smooth
from generators.minimisation import Minimisation
from generators.numerics.precise import floats, precise
from generators.sets import Box, Space
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from methods import projection
from methods.flows.process import Process
from theorems.projection.experiments import NONCONVEX, SHORT_STEPS

H = np.array([[2.0, 0.5], [0.5, 1.0]])
CENTRE, START = np.array([1.0, -2.0]), np.array([[3.0, 1.0], [0.5, -1.0]])
QUADRATIC = Minimisation(Smooth(CENTRE, np.zeros(2), H), Space())
TIMES, STEPS = np.linspace(0, 8, 9), np.arange(9.0)


def assert_follows(path, expected):
    assert (np.abs(floats(path.states[:, 0]) - expected) <= path.error[:, 0]).all()
    assert path.error.max() < 1e-5


@pytest.mark.parametrize("second_opinion", [False, True])
def test_flow_is_the_matrix_exponential(second_opinion):
    process = Process(projection.FLOW, QUADRATIC, {"alpha": 0.7}, second_opinion=second_opinion)
    path, e = process.trajectory(START[:1], TIMES), START[0] - CENTRE
    assert_follows(path, [CENTRE + expm(-0.7 * H * t) @ e for t in TIMES])
    fall = QUADRATIC.value(START[0]) - QUADRATIC.value(path.states[-1, 0])
    assert path.energy[-1, 0] == pytest.approx(0.7 * fall, rel=1e-8)


@pytest.mark.parametrize("arithmetic", [floats, precise])
def test_box_flow_switches_at_the_known_time(arithmetic):
    """On x ≥ 0 with f = x and α = 1, the point moves at unit speed from 3 to 1, and then decays."""
    zero, one = arithmetic([0.0]), arithmetic([1.0])
    problem = Minimisation(Smooth(zero, one, np.zeros((1, 1))), Box(zero, np.array([np.inf])))
    times = np.array([0, 0.7, 1.9, 2.3, 5])
    path = Process(projection.FLOW, problem, {"alpha": 1}).trajectory(arithmetic([[3.0]]), times)
    assert_follows(path, np.where(times < 2, 3 - times, np.exp(2 - times))[:, None])


def test_second_order_flow_is_the_matrix_exponential():
    path = Process(projection.SECOND_ORDER_FLOW, QUADRATIC, {"alpha": 0.7, "beta": 0.9, "mu": 0.3}).trajectory(
        START, TIMES
    )
    system = np.block([[np.zeros((2, 2)), np.eye(2)], [-0.7 / 0.3 * H, -0.9 / 0.3 * np.eye(2)]])
    assert_follows(path, [CENTRE + (expm(system * t) @ [*(START[0] - CENTRE), *START[1]])[:2] for t in TIMES])


def test_step_is_a_matrix_power():
    path = Process(projection.STEP, QUADRATIC, {"alpha": 0.7}).trajectory(START[:1], STEPS)
    assert_follows(
        path, [CENTRE + np.linalg.matrix_power(np.eye(2) - 0.7 * H, k) @ (START[0] - CENTRE) for k in range(9)]
    )


def test_heavy_ball_is_a_matrix_power():
    path = Process(projection.HEAVY_BALL_STEP, QUADRATIC, {"alpha": 0.7, "mu": 0.3}).trajectory(START, STEPS)
    system = np.block([[1.3 * np.eye(2) - 0.7 * H, -0.3 * np.eye(2)], [np.eye(2), np.zeros((2, 2))]])
    assert_follows(
        path, [CENTRE + (np.linalg.matrix_power(system, k) @ (START - CENTRE).ravel())[:2] for k in range(9)]
    )


def test_a_stiff_flow_with_thousands_of_kinks_is_followed_to_its_end():
    trial = Trial(NONCONVEX, NONCONVEX.draw(Source.seeded(283821468, NONCONVEX.name, 1, size=200)))
    assert trial.path.trajectory.reached is None
    assert trial.process.evaluations < 20_000


def test_a_long_flow_into_a_corner_stays_there():
    """LSODA can fail on it at the finer tolerances, and at the coarsest it jumps 0.06 out of the corner."""
    trial = Trial(SHORT_STEPS, SHORT_STEPS.draw(Source.seeded(12202, SHORT_STEPS.name, 4)))
    path = trial.path.trajectory
    assert np.abs(path.states[path.times > 3e4, 0] - trial.instance.problem.solution).max() < 1e-5
