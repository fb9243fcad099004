"""Integrates y′ = rhs(y, t), by a fast integrator or by one of two independent ones that confirm what it finds."""

from __future__ import annotations

import math
import sys
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Precise, Real, floats, is_precise, precise

RightHandSide = Callable[[Array, Real], Array]

MOST_EVALUATIONS = 200_000
MOST_PRECISE_WORK = 100_000  # evaluations times the size of y

_JUNK = 200  # evaluations
_CHEAP_JACOBIAN = 4  # columns
_STALE = 0.01  # how far a kept Jacobian may miss the probe; it only steers Newton's iteration

_integrating = threading.local()
_lsoda = threading.Lock()  # before SciPy 1.17, LSODA keeps its state in globals


def integrate(
    rhs: RightHandSide,
    start: Array,
    times: Array,
    rtol: float,
    atol: Real,
    *,
    nudges: Callable[[Array], Array] | None = None,
    jacobian: RightHandSide | None = None,
    second: bool = False,
    foreign: bool = False,
    most: int | None = None,
) -> Array:
    """Returns y at the given times, the first of which is the start's; at only the early ones if the integrator fails
    or spends its `most` evaluations.

    The fast integrator is LSODA. The `second` is Radau, asked for ten times the accuracy. LSODA cannot be nested,
    so Radau also follows a `foreign` `rhs` that calls an integrator. A `Precise` start is
    followed by extrapolation, in its own arithmetic, to the end or not at all.

    `nudges(y)`, which is called just after `rhs` at y, gives the steps for differencing it in the leading
    entries of y; it must not depend on the others. A `jacobian` takes the place of those differences.
    The integrators' own steps are relative to y, and vanish in rounding when y is a small offset.
    """
    if is_precise(start):
        return _extrapolate(_Budget(rhs, MOST_PRECISE_WORK // len(start)), start, times, rtol / 100, atol / 100)
    budget = _Budget(rhs, most or MOST_EVALUATIONS)
    jacobian = jacobian or (_differences(budget, nudges) if nudges else None)
    jacobian = jacobian and budget.sparing(jacobian)
    is_nested = getattr(_integrating, "active", False) or (foreign and _integrates(budget, start, times[0]))
    path = (_radau if second or is_nested else _odeint)(budget, jacobian, start, times, rtol, atol)
    if not np.isfinite(path).all():
        raise SolverError("the trajectory is not finite")
    return path


def _integrates(rhs: RightHandSide, y: Array, t: float) -> bool:
    """Tells whether a call of the right-hand side enters SciPy's integrators."""
    modules, before = set[str](), sys.gettrace()
    sys.settrace(lambda frame, event, argument: modules.add(str(frame.f_globals.get("__name__"))))
    try:
        rhs(y, t)
    finally:
        sys.settrace(before)
    return any(name.startswith("scipy.integrate") for name in modules)


@dataclass
class _Budget:
    """This right-hand side stops the integrator, once its evaluations are spent or it has raised StopIteration.

    An exception would lose what LSODA has found. It mostly fails at once on wild numbers; if it crawls
    on them instead, it gets NaN.
    """

    rhs: RightHandSide
    left: int
    spent_at: float = math.inf
    """This is the earliest time at which it stopped the integrator."""

    def __call__(self, y: Array, t: float) -> Array:
        self.left -= 1
        if self.left >= 0:
            try:
                return self.rhs(y, t)
            except StopIteration:
                self.left = -1
        self.spent_at = min(self.spent_at, float(t))
        junk = 1e50 * math.sin(self.left**2) if self.left > -_JUNK else math.nan
        return np.asarray(0 * y + (0 if is_precise(y) else junk))

    def sparing(self, jacobian: RightHandSide) -> RightHandSide:
        return lambda y, t: jacobian(y, t) if self.left > 0 else np.zeros((len(y), len(y)))


def _differences(rhs: RightHandSide, nudges: Callable[[Array], Array]) -> RightHandSide:
    """Differences the right-hand side.

    LSODA asks at each change of step, so the last Jacobian is kept while a probe agrees.
    """
    kept, asked = np.zeros((0, 0)), np.inf

    def jacobian(y: Array, t: float) -> Array:
        nonlocal kept, asked
        here = np.array(rhs(y, t))
        steps = nudges(y)
        size, is_retry, asked = len(steps), t <= asked, t
        if size > _CHEAP_JACOBIAN and not is_retry:
            probe = np.zeros(len(y))
            probe[:size] = steps * np.sin(np.arange(1, size + 1) ** 2)
            change = (rhs(y + probe, t) - here)[:size]
            if (np.abs(change - kept[:size] @ probe) <= _STALE * (np.abs(kept[:size]) @ np.abs(probe))).all():
                return kept
        kept = np.zeros((len(y), len(y)))
        for i, step in enumerate(steps):
            moved = y.copy()
            moved[i] += step
            kept[:, i] = (rhs(moved, t) - here) / step
        return kept

    return jacobian


def _odeint(rhs: _Budget, jacobian: RightHandSide | None, start: Array, times: Array, rtol: float, atol: Real) -> Array:
    from scipy.integrate import odeint

    _integrating.active = True
    try:
        with _lsoda, warnings.catch_warnings(action="ignore"):
            path, info = odeint(
                rhs.__call__,
                start,
                times,
                Dfun=jacobian,
                rtol=rtol,
                atol=atol,
                mxstep=rhs.left,
                full_output=True,
            )
    finally:
        _integrating.active = False
    if info["message"].startswith("Illegal input") and rhs.left > 0:  # the flow began to use LSODA on the way
        return _radau(rhs, jacobian, start, times, rtol, atol)
    # Each row comes from a step that ends at "tcur". After a failure, the rows and their "tcur" are uninitialised.
    is_sound = (times[1:] <= info["tcur"]) & (info["tcur"] < rhs.spent_at)
    return np.asarray(path[: 1 + np.logical_and.accumulate(is_sound).sum()])


def _radau(rhs: _Budget, jacobian: RightHandSide | None, start: Array, times: Array, rtol: float, atol: Real) -> Array:
    from scipy.integrate import Radau

    slopes = (lambda t, y: jacobian(y, t)) if jacobian else None
    radau = Radau(lambda t, y: np.array(rhs(y, t)), times[0], start, times[-1], rtol=rtol / 10, atol=atol, jac=slopes)
    path = [start]
    while radau.status == "running" and not radau.step() and rhs.left >= 0:
        path.extend(radau.dense_output()(times[len(path) : np.searchsorted(times, radau.t, "right")]).T)
    return np.array(path)


def _extrapolate(rhs: _Budget, start: Array, times: Array, rtol: float, atol: Real) -> Array:
    """Integrates by Gragg's midpoint rule with Richardson's extrapolation, halving a step until two orders agree."""
    path, y, t, step = [start], start, Precise(times[0]), Precise(1)
    for end in precise(times[1:]):
        while t < end:
            h = min(step, end - t)
            reached = _extrapolated_step(rhs, y, t, h, atol + rtol * np.abs(floats(y)).max())
            if rhs.left < 0:
                raise SolverError(f"extrapolation reached only t = {float(t):.3g} within its budget")
            if reached is None:
                step = h / 2
            else:
                y, t, step = reached, (t + h if h < end - t else end), max(step, h * 1.5)
        path.append(y)
    return np.array(path)


def _extrapolated_step(rhs: RightHandSide, y: Array, t: Precise, h: Precise, tolerance: Real) -> Array | None:
    slope, row = np.array(rhs(y, t)), list[Array]()
    for order in range(1, 9):
        small = h / (2 * order)
        before, now = y, y + small * slope
        for i in range(1, 2 * order):
            before, now = now, before + 2 * small * rhs(now, t + i * small)
        above, row = row, [(before + now + small * rhs(now, t + h)) / 2]
        for j, entry in enumerate(above, start=1):
            row.append(row[-1] + (row[-1] - entry) / (Precise(order) ** 2 / (order - j) ** 2 - 1))
        if order > 2 and (np.abs(floats(row[-1] - above[-1])) <= tolerance).all():
            return row[-1]
    return None
