import numpy as np
import pytest

from generators.functions import Smooth
from generators.minimisation import Minimisation
from generators.numerics.errors import SolverError
from generators.sets import Box, Space
from methods import projection
from methods.flows.integrate import integrate
from methods.flows.linearise import linearise
from methods.flows.process import Process

ONE, TIMES = np.ones(1), np.linspace(0, 2, 5)


def bowl(region):
    return Minimisation(Smooth(np.zeros(2), np.zeros(2), np.diag([1.0, 3.0])), region)


def test_a_blow_up_gives_the_rows_before_it_and_no_uninitialised_ones():
    with np.errstate(over="ignore"):
        assert integrate(lambda y, t: y**2, ONE, 0.9 * TIMES, 1e-10, 1e-12)[:, 0] == pytest.approx([1, 1 / 0.55, 10])


def test_nan_is_an_error():
    with pytest.raises(SolverError):
        integrate(lambda y, t: y * (np.nan if t > 1 else -1), ONE, TIMES, 1e-10, 1e-12)


@pytest.mark.parametrize("second", [False, True])
def test_a_spent_budget_keeps_the_rows_that_were_reached(second):
    times = np.linspace(0, 2, 2001)
    path = integrate(lambda y, t: 300 * np.cos(300 * t) * ONE, ONE, times, 1e-10, 1e-12, most=2000, second=second)
    assert 5 < len(path) < 1500
    assert path[:, 0] == pytest.approx(1 + np.sin(300 * times[: len(path)]), abs=1e-7)


def test_a_field_may_call_the_integrator():
    def field(y, t):
        return -np.exp(0.01) * integrate(lambda z, s: -z, y, np.array([0.0, 0.01]), 1e-10, 1e-12)[-1]

    assert integrate(field, ONE, TIMES, 1e-7, 1e-9)[:, 0] == pytest.approx(np.exp(-TIMES), abs=1e-5)
    assert integrate(lambda y, t: -y, ONE, TIMES, 1e-10, 1e-12)[:, 0] == pytest.approx(np.exp(-TIMES))


def test_a_flow_at_rest_is_not_crawled_through():
    problem = Minimisation(Smooth(np.array([3.3]), ONE, np.eye(1)), Box(np.array([3.3]), np.array([7.1])))
    process = Process(projection.FLOW, problem, {"alpha": 0.9})
    assert process.trajectory(np.array([[6.0]]), np.array([0, 1e7])).states[-1, 0] == pytest.approx(3.3)
    assert process.evaluations < 3000


def test_the_spectrum_is_that_of_the_hessian():
    spectrum = linearise(Process(projection.FLOW, bowl(Space()), {"alpha": 0.5}))
    assert spectrum.real == pytest.approx([-1.5, -0.5], abs=spectrum.error)
    assert spectrum.error < 1e-5


def test_a_kink_has_no_spectrum():
    orthant = Box(np.zeros(2), np.full(2, np.inf))
    assert linearise(Process(projection.FLOW, bowl(orthant), {"alpha": 0.5})).error == np.inf
