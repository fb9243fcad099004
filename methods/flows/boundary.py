"""Follows a flow in a box with the error held relative to the distance from each side.

Each coordinate is integrated as its offset from the solution and from each of its bounds, and is read from the
least of these. The offsets are linear in x and may change sign, so nothing here keeps a trajectory in the box.
"""

from collections.abc import Callable

import numpy as np

from generators.kuhn_tucker.transforms import bounds
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real, floats, like, norm
from generators.numerics.tolerance import ATOL, DRIFT, EPSILON, GLOBAL_ERROR, ROUNDING
from generators.problem import Problem
from methods.flows.integrate import integrate
from methods.flows.process import Process
from methods.flows.trajectory import Trajectory


def follow(
    rhs: Callable[[Real, Array], Array],
    problem: Problem,
    start: Array,
    times: Array,
    rtol: float,
    *,
    drift: float = 0.0,
    inexactness: float = 0.0,
    second: bool = False,
) -> tuple[Array, Array]:
    """Returns the states at the times that the integrator reaches, and bounds on their errors.

    Over the whole time, rounding in the right-hand side moves x by at most `drift`; and its `inexactness` by at most
    that much, which unlike rounding does not vanish on the sides.
    """
    n, columns = len(start), np.arange(len(start))
    anchors = np.array([problem.solution, *bounds(problem.region, n)])
    kept = np.isfinite(floats(anchors))
    kept[0] = (anchors[0] != anchors[1:]).all(axis=0)  # two equal offsets would hide each other from the differences
    anchors, coordinate = like(np.where(kept, anchors, 0), start), np.nonzero(kept)[1]
    table = like(np.full((3, n), np.inf), start)

    def state(y: Array) -> Array:
        table[kept] = y
        return np.asarray((anchors + table)[np.abs(table).argmin(axis=0), columns])

    def rates(y: Array, t: float) -> Array:
        velocity = rhs(t, state(y))
        if not velocity.dot(velocity) < np.inf:
            raise SolverError(f"the method's result is not finite (NaN or overflow) by t = {float(t):.3g}")
        return velocity[coordinate]

    # x itself cannot hold a distance from a side that is below the rounding of that side's bound.
    grain = np.abs(floats(anchors)) + np.maximum(np.abs(floats(start - anchors)), ATOL)
    floor = ROUNDING * grain + inexactness
    floor[0] = ROUNDING * (1 + norm(floats(start))) + drift + inexactness
    atol = np.maximum(floor / GLOBAL_ERROR, 4 * EPSILON * grain)[kept]

    def nudges(y: Array) -> Array:
        return np.asarray(np.sqrt(atol * np.maximum(np.abs(y), 100 * atol)))

    path = integrate(rates, (start - anchors)[kept], times, rtol, atol, nudges=nudges, second=second)
    tables = like(np.full((len(path), 3, n), np.inf), start)
    tables[:, kept] = path
    offsets = np.abs(floats(tables))
    states = np.take_along_axis(anchors + tables, offsets.argmin(axis=1)[:, None], axis=1)[:, 0]
    return states, _error(floats(states - problem.solution), offsets[:, 1:], floor, GLOBAL_ERROR * rtol)


def _error(e: Array, gaps: Array, floor: Array, fraction: float) -> Array:
    """Bounds the error. One made close to a side grows with the distance from it, and spreads to other coordinates."""
    closest = np.minimum.accumulate(np.where(gaps > 0, gaps, np.inf))
    finite = np.isfinite(gaps)
    grown = (finite * floor[1:] * np.maximum(np.where(finite, gaps, 0) / closest, 1)).max(axis=1)
    amplitude = np.maximum.accumulate(np.linalg.norm(e, axis=1, keepdims=True))
    anywhere = fraction * amplitude + floor[0] + grown.max(axis=1, keepdims=True)
    return np.asarray(grown + np.minimum(anywhere, gaps.min(axis=1) * (fraction + anywhere)))


def trajectory(process: Process, start: Array, times: Array) -> Trajectory:
    """Follows a process in its box. A method can take this as its `integrator`."""
    terms, duration = float(np.max(process.size(times[0], start[0]))), times[-1] - times[0]
    states, error = follow(
        process,
        process.problem,
        start[0],
        times,
        process.tolerances[0],
        drift=DRIFT * terms * duration,
        inexactness=process.accuracy * max(max(terms, 1) * duration, GLOBAL_ERROR),
        second=process.second_opinion,
    )
    return Trajectory(times[: len(states)], states[:, None], error[:, None])
