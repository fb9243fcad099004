"""Follows a method with fixed parameters, state by state."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from generators.numerics.errors import EmptySetError, SolverError
from generators.numerics.precise import Array
from generators.numerics.tolerance import ATOL, RTOL
from lyapcheck.problems.differences import UndefinedError
from lyapcheck.solving.forms import Form
from lyapcheck.solving.setups import Parameters, keywords
from methods.flows.method import Method

Path = Iterator[tuple[float, Array]]
"""This yields times, or numbers of steps, with the point at each."""

FOREVER = 1e15


def of(method: Method, form: Form, parameters: Parameters, end: float, rtol: float = RTOL) -> Path:
    """Follows a method from rest: an earlier iterate is taken to be the start, and a derivative to be 0."""
    function = partial(method.function, form, **keywords(form, parameters))
    if method.discrete:
        state = [form.start] * len(method.state)
        for k in itertools.takewhile(lambda k: k <= end, itertools.count(1)):
            state = [finite(function(*state)), *state[:-1]]
            yield k, form.outward(state[0])
    elif end:
        yield from _flow(function, form, len(method.state), end, rtol)


def _flow(function: partial[Array], form: Form, order: int, end: float, rtol: float) -> Path:
    """Follows a flow by Radau's method, which unlike LSODA lets the user's function call an integrator too.

    Its trial points can stray to where the right-hand side is undefined, though the flow does not.
    """
    from scipy.integrate import Radau

    n = len(form.start)
    last = start = np.append(form.start, np.zeros((order - 1) * n))
    function(*start.reshape(-1, n))

    def rhs(t: float, y: Array) -> Array:
        try:
            return np.append(y[n:], function(*y.reshape(-1, n)))
        except (EmptySetError, UndefinedError):
            if order > 1 or form.warnings:
                raise
            return np.asarray(1e6 * (last - y))  # so that the step is rejected

    def jacobian(t: float, y: Array) -> Array:
        here, steps = rhs(t, y), 1e-7 * (np.abs(y) + np.abs(y - start).max()) + 1e-9
        return np.array([(rhs(t, y + move) - here) / h for move, h in zip(np.diag(steps), steps, strict=True)]).T

    integrator = Radau(rhs, 0.0, start, end, rtol=rtol, atol=ATOL, jac=jacobian)
    while integrator.status == "running":
        try:
            integrator.step()
        except ValueError:  # its linear algebra met an overflow
            raise SolverError("the point ran away to infinity") from None
        if integrator.status == "failed":
            raise SolverError(f"the integrator failed at t = {integrator.t:.6g}")
        last = finite(integrator.y.copy())
        yield float(integrator.t), form.outward(last[:n])


def finite(x: Array) -> Array:
    if not x @ x < 1e300:
        raise SolverError("the point ran away to infinity")
    return x
