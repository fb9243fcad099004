"""Integrators for y′ = field(y, t): a fast one, and two independent ones that confirm what it finds."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from generators.errors import SolverError
from generators.precise import Array, Precise, floats, is_precise, precise

Field = Callable[[Array, Any], Array]

MOST_EVALUATIONS = 200_000
MOST_PRECISE_WORK = 100_000  # evaluations times the size of y

_CHEAP_JACOBIAN = 4  # columns
_STALE = 0.01  # how far a kept Jacobian may miss the probe; it only steers Newton's iteration

_integrating = threading.local()
_lsoda = threading.Lock()  # before SciPy 1.17, LSODA keeps its state in globals


class IntegrationError(SolverError):
    """The field gave its values, but the integrator could not follow them."""


class BudgetError(IntegrationError):
    """A trajectory would take more work than is allowed."""


def integrate(
    field: Field,
    start: Array,
    times: Array,
    rtol: float,
    atol: Any,
    *,
    nudges: Callable[[Array], Array] | None = None,
    second: bool = False,
    most: int | None = None,
) -> Array:
    """y at the given times, the first of which is the start's.

    The fast integrator is LSODA. The `second` is Radau, asked for ten times the accuracy. A `Precise` start is
    followed by extrapolation, in its own arithmetic.

    `nudges(y)`, which is called just after the field at y, gives the steps for differencing it in the leading
    entries of y; it must not depend on the others.
    The integrators' own steps are relative to y, and vanish in rounding when y is a small offset.
    """
    evaluations = 0
    limit = MOST_PRECISE_WORK // len(start) if is_precise(start) else most or MOST_EVALUATIONS

    def counted(y: Array, t: Any) -> Array:
        nonlocal evaluations
        evaluations += 1
        if evaluations > limit:
            raise BudgetError(f"the integrator reached only t = {float(t):.3g} in {limit} evaluations")
        return field(y, t)

    if is_precise(start):
        return _extrapolate(counted, start, times, rtol / 100, atol / 100)
    path = (_radau if second else _odeint)(
        counted, _differences(counted, nudges) if nudges else None, start, times, rtol, atol
    )
    if not np.isfinite(path).all():
        raise SolverError("the trajectory is not finite")
    return path


def _differences(field: Field, nudges: Callable[[Array], Array]) -> Field:
    """The field's Jacobian. LSODA asks for it at each change of step, so the last is kept while a probe agrees."""
    kept, asked = np.zeros((0, 0)), np.inf

    def jacobian(y: Array, t: float) -> Array:
        nonlocal kept, asked
        here = np.array(field(y, t))
        steps = nudges(y)
        size, is_retry, asked = len(steps), t <= asked, t
        if size > _CHEAP_JACOBIAN and not is_retry:
            probe = np.zeros(len(y))
            probe[:size] = steps * np.sin(np.arange(1, size + 1) ** 2)
            change = (field(y + probe, t) - here)[:size]
            if (np.abs(change - kept[:size] @ probe) <= _STALE * (np.abs(kept[:size]) @ np.abs(probe))).all():
                return kept
        kept = np.zeros((len(y), len(y)))
        for i, step in enumerate(steps):
            moved = y.copy()
            moved[i] += step
            kept[:, i] = (field(moved, t) - here) / step
        return kept

    return jacobian


def _odeint(field: Field, jacobian: Field | None, start: Array, times: Array, rtol: float, atol: Any) -> Array:
    from scipy.integrate import odeint

    if getattr(_integrating, "active", False):
        raise SolverError("a field called the integrator, which cannot be nested")
    _integrating.active = True
    try:
        with _lsoda, warnings.catch_warnings(action="ignore"):
            path, info = odeint(
                field,
                start,
                times,
                Dfun=jacobian,
                rtol=rtol,
                atol=atol,
                mxstep=MOST_EVALUATIONS,
                full_output=True,
            )
    finally:
        _integrating.active = False
    if info["message"] != "Integration successful.":  # the rows that it did not reach are uninitialised
        raise IntegrationError(f"the integrator failed: {info['message']}")
    return np.asarray(path)


def _radau(field: Field, jacobian: Field | None, start: Array, times: Array, rtol: float, atol: Any) -> Array:
    from scipy.integrate import solve_ivp

    result = solve_ivp(
        lambda t, y: np.array(field(y, t)),
        times[[0, -1]],
        start,
        "Radau",
        times,
        rtol=rtol / 10,
        atol=atol,
        jac=jacobian and (lambda t, y: jacobian(y, t)),
    )
    if not result.success:
        raise SolverError(f"the second integrator failed: {result.message}")
    return np.asarray(result.y.T)


def _extrapolate(field: Field, start: Array, times: Array, rtol: float, atol: Any) -> Array:
    """Gragg's midpoint rule with Richardson's extrapolation, halving a step until two orders agree."""
    path, y, t, step = [start], start, Precise(times[0]), Precise(1)
    for end in precise(times[1:]):
        while t < end:
            h = min(step, end - t)
            reached = _extrapolated_step(field, y, t, h, atol + rtol * np.abs(floats(y)).max())
            if reached is None:
                step = h / 2
            else:
                y, t, step = reached, (t + h if h < end - t else end), max(step, h * 1.5)
        path.append(y)
    return np.array(path)


def _extrapolated_step(field: Field, y: Array, t: Precise, h: Precise, tolerance: Any) -> Array | None:
    slope, row = np.array(field(y, t)), list[Array]()
    for order in range(1, 9):
        small = h / (2 * order)
        before, now = y, y + small * slope
        for i in range(1, 2 * order):
            before, now = now, before + 2 * small * field(now, t + i * small)
        above, row = row, [(before + now + small * field(now, t + h)) / 2]
        for j, entry in enumerate(above, start=1):
            row.append(row[-1] + (row[-1] - entry) / (Precise(order) ** 2 / (order - j) ** 2 - 1))
        if order > 2 and (np.abs(floats(row[-1] - above[-1])) <= tolerance).all():
            return row[-1]
    return None
