"""Finds derivatives from values. Each step is found afresh, so it follows the variable's scale, whatever its unit.

`scipy.differentiate` must be told a first step, and that is the very thing which is not known here.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.numerics.tolerance import EPSILON

Map = Callable[[Array], Array]

_SHORTEST, _LONGEST = 2.0**-100, 2.0**50
_RESOLVED, _EXACT = 1e-2, 1e-13  # errors of the values, as fractions of their change over a stencil


class UndefinedError(SolverError):
    """A user's function raised, or gave something that is not a finite array of the right shape."""


class _Stencil(NamedTuple):
    nodes: tuple[int, ...]
    weights: Array
    """These give the first derivative, the second, and the two fifth differences."""
    gain: float
    """This says how much the stencil magnifies the values' errors, beside a central one."""

    @staticmethod
    def on(nodes: range, gain: float) -> _Stencil:
        inverse, fifth = np.linalg.inv(np.vander(nodes, increasing=True)), np.diff(np.eye(7), 5, axis=0)
        return _Stencil(tuple(nodes), np.vstack([inverse[1], 2 * inverse[2], fifth / 8]), gain)


_STENCILS = (_Stencil.on(range(-3, 4), 1), _Stencil.on(range(7), 8), _Stencil.on(range(-6, 1), 8))


class Derivatives(NamedTuple):
    """This holds the derivatives of each entry of a function along a line; or along each axis, by a last index."""

    slope: Array
    bend: Array
    error: Array
    """This bounds the error of the slope."""
    step: Array
    """This is the step of the differences. It is 0 where the entry was not seen to change."""
    change: Array
    """This is the greatest change of the value over the stencil."""
    noise: Array
    """This is the error of the values, as the shortest steps show it."""

    @property
    def bend_error(self) -> Array:
        return np.asarray(8 * self.error / np.where(self.step > 0, self.step, 1))


class Restriction(NamedTuple):
    """This is a function on a line, whose argument is the distance t from a point."""

    values: Callable[[float], Array]
    here: Array
    size: float
    """This is the size of the point, which limits how short a step can be."""
    margin: tuple[float, float]

    @staticmethod
    def of(function: Map, x: Array, here: Array, direction: Array, lower: Array, upper: Array) -> Restriction:
        """Restricts a function to a line. Bounds that x violates, or that leave it no margin, are not kept."""
        moving = direction != 0
        kept = moving & (lower <= x) & (x <= upper) & (lower < upper)
        ends = (np.array([lower, upper])[:, kept] - x[kept]) / direction[kept]
        margin = ends.min(axis=0).max(initial=-math.inf), ends.max(axis=0).min(initial=math.inf)
        size = np.abs(x[moving] / direction[moving]).min()
        return Restriction(lambda t: function(x + t * direction), here, float(size), margin)

    def at(self, step: float) -> tuple[Array, Array, Array, Array, float] | None:
        """Returns two derivatives, the values' errors and changes, and the gain, from the first stencil that fits."""
        for nodes, weights, gain in _STENCILS:
            if self.margin[0] <= nodes[0] * step and nodes[-1] * step <= self.margin[1]:
                with suppress(UndefinedError):
                    table = np.array([self.values(k * step) if k else self.here for k in nodes]) - self.here
                    found, change = weights @ table, np.abs(table).max(axis=0)
                    error = np.abs(found[2:]).max(axis=0) + EPSILON * (np.abs(self.here) + change)
                    return (found[0] / step, found[1] / step**2, error, change, gain) if error.max() < 1e290 else None
        return None

    def derivatives(self, hint: float = 0.0) -> Derivatives:
        """Returns the first and second derivatives at 0 by finite differences, with estimates of their errors.

        The step starts very short, or somewhat below `hint`, and grows while the error falls. So it stops at the
        function's finest structure, and does not step across it.
        """
        least = max(16 * math.ulp(self.size), _SHORTEST)
        first = step = 2.0 ** round(math.log2(max(hint / 256, least)))
        best, quality = np.zeros((6, len(self.here))), np.full(len(self.here), math.inf)
        errors, noise, idle = EPSILON * np.abs(self.here), 0 * self.here, np.zeros(len(self.here))
        # A polynomial with the value 0 at 0 has no scale, and any step is right for it.
        enough = np.where(self.here == 0, (self.size or 1) / 1024, self.size / 1024)
        while step < _LONGEST * max(self.size, 1) and (found := self.at(step)):
            slope, bend, error, change, gain = found
            if step > first:  # values that have hidden a change are that coarse, even if these few look exact
                error = np.where(np.isinf(quality), np.maximum(error, np.abs(slope) * step / 128), error)
            has_grown, errors = error > 4 * errors, np.maximum(errors, error)
            fraction = np.divide(gain * errors, change, out=np.full(len(change), math.inf), where=change > 0)
            is_open, is_exact = idle < 2, fraction < _EXACT
            noise = np.where(is_open & (quality > _RESOLVED), errors, noise)
            is_better = is_open & (change > 0) & ((fraction < quality / 2) | is_exact)
            best[:5, is_better] = np.array([slope, bend, 2 * gain * errors / step, step + 0 * slope, change])[
                :, is_better
            ]
            is_past = np.where(is_exact, step >= enough, (quality < _RESOLVED) & (fraction > 4 * quality))
            idle = np.where(is_past | ~is_open, 2, (idle + 1) * (has_grown & (fraction > quality / 2) & ~is_exact))
            quality = np.where(is_better, fraction, quality)
            is_changing = (idle < 2) & (change > 0)
            if not is_changing.any() and (idle == 2).any():
                break
            step *= 16 if (is_changing & ~is_exact).any() else 256
        best[5] = np.where(best[3] > 0, noise, EPSILON * np.abs(self.here))
        is_unsure = not best[3].any() or ((best[3] > 0) & ((best[3] == first) | (quality > _RESOLVED))).any()
        return self.derivatives() if hint / 256 > least and is_unsure else Derivatives(*best)


def along_axes(function: Map, x: Array, lower: Array, upper: Array, hints: Array | None = None) -> Derivatives:
    here, hints = function(x), 0 * x if hints is None else hints
    lines = (Restriction.of(function, x, here, unit, lower, upper) for unit in np.eye(len(x)))
    return Derivatives(*np.stack([line.derivatives(hint) for line, hint in zip(lines, hints, strict=True)], axis=-1))


def shortest(steps: Array) -> Array:
    """Returns each coordinate's shortest step among the entries that change with it, or 0 if none does."""
    return np.asarray(np.nan_to_num(np.where(steps > 0, steps, math.inf).min(axis=0), posinf=0))


def hessians(function: Map, x: Array, lower: Array, upper: Array, axes: Derivatives) -> Array:
    """Returns the Hessians, from two values for each pair of variables. What may be their rounding alone is 0."""
    resolved = np.divide(axes.error * axes.step, axes.change, out=np.ones(axes.step.shape), where=axes.change > 0)
    steps = shortest(axes.step * np.minimum(resolved, 1) ** (1 / 14))
    steps = np.where(lower < upper, np.minimum(steps, (upper - lower) / 2), steps)
    x = np.where((lower <= x) & (x <= upper) & (lower < upper), np.clip(x, lower + steps, upper - steps), x)
    found = axes.bend[:, :, None] * np.eye(len(x)) * (np.abs(axes.bend) > axes.bend_error)[:, :, None]
    with suppress(UndefinedError):
        found += crossed(function, x, steps, axes.noise.max(axis=1)) * ~np.eye(len(x), dtype=bool)
    return np.asarray(found)


def crossed(function: Map, x: Array, steps: Array, noise: Array) -> Array:
    """Returns central second differences, which are exact for a quadratic."""
    here, moves, used = function(x), np.diag(steps), np.flatnonzero(steps).tolist()
    sums, found = {}, np.zeros((len(here), len(x), len(x)))
    for i, j in [*((i, i) for i in used), *itertools.combinations(used, 2)]:
        move = moves[i] + moves[j] * (i != j)
        ahead, back = function(x + move), function(x - move)
        sums[i, j] = ahead + back - 2 * here, np.abs(ahead) + np.abs(back)
        bend = sums[i, j][0] if i == j else (sums[i, j][0] - sums[i, i][0] - sums[j, j][0]) / 2
        doubt = 2 * noise + 2 * EPSILON * (sums[i, j][1] + sums[i, i][1] + sums[j, j][1])
        found[:, i, j] = found[:, j, i] = bend * (np.abs(bend) > doubt) / (steps[i] * steps[j])
    return found
