"""Defines the changes of variable x = ξ(y) of Evtushenko and Zhadan (Barrier-projective methods, §3).

Each maps ℝⁿ onto a box or its interior, one coordinate at a time, and is the identity on a coordinate that has no
bound. Called at x, it gives θ(x): the diagonal of G = JJᵀ, continued by its formula outside the box.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from generators.data import Data
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, Real, floats, like
from generators.sets import Box, Region, Space


def bounds(region: Region, n: int) -> tuple[Array, Array]:
    """Returns the lower and the upper bounds of a region that has no other sides."""
    if isinstance(region, Space):
        return np.full(n, -np.inf), np.full(n, np.inf)
    if not isinstance(region, Box):
        raise InputError("the barrier-projective methods need a simple set that is all of ℝⁿ, an orthant or a box")
    return region.lower, region.upper


class Tangent(NamedTuple):
    """This holds the values and the derivatives of a function of one variable, at some points."""

    value: Array
    slope: Array


@dataclass(frozen=True, eq=False)
class Transform(Data):
    is_batched = True
    lower: Array
    upper: Array

    def __post_init__(self) -> None:
        if not (self.lower < self.upper).all():
            raise InputError("the barrier-projective methods need every lower bound to be below its upper bound")

    @classmethod
    def onto(cls, region: Region, n: int) -> Self:
        return cls(*bounds(region, n))

    def __call__(self, x: Array) -> Array:
        raise NotImplementedError

    def slope(self, x: Array) -> Array:
        """Returns the derivative θ′(x)."""
        raise NotImplementedError

    def _curves(self, one: Array, two: Array) -> tuple[Tangent, Tangent]:
        """Returns the map onto [0, ∞) at `one`, and the map onto [−1, 1] at `two`."""
        raise NotImplementedError

    def _inverses(self, one: Array, two: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    @cached_property
    def _sides(self) -> tuple[Array, Array, Array, Array]:
        """Returns which bounds are finite, and the bounds with 0 for the others."""
        low, high = np.isfinite(floats(self.lower)), np.isfinite(floats(self.upper))
        return low, high, np.where(low, self.lower, 0), np.where(high, self.upper, 0)

    def _gaps(self, x: Array) -> tuple[Array, Array]:
        """Returns x − a and b − x for the bounds a and b, with 1 where there is no such bound."""
        low, a, high, b = self._gap_lines
        return low * x - a, b - high * x

    @cached_property
    def _gap_lines(self) -> tuple[Array, ...]:
        low, high, a, b = self._sides
        return tuple(like(part, self.lower) for part in (low, np.where(low, a, -1), high, np.where(high, b, 1)))

    def _product_slope(self, x: Array) -> Array:
        (low, high, _, _), (below, above) = self._sides, self._gaps(x)
        return np.asarray(np.where(low, above, 0) - np.where(high, below, 0))

    def at(self, y: Array) -> Tangent:
        """Returns ξ(y), and the diagonal of its Jacobian."""
        low, high, a, b = self._sides
        one, two, x, slope = low ^ high, low & high, y.copy(), 0 * np.where(low | high, 0, y) + 1
        sign, half = np.where(low, 1, -1)[one], (b - a)[two] / 2
        line, interval = self._curves(y[one], y[two])
        x[one], slope[one] = (a + b)[one] + sign * line.value, sign * line.slope
        x[two], slope[two] = (a + b)[two] / 2 + half * interval.value, half * interval.slope
        return Tangent(x, slope)

    def inverse(self, x: Array) -> Array:
        """Returns a y with ξ(y) = x, for x in the box. It is infinite on a side that ξ never reaches."""
        (low, high, _, _), (below, above) = self._sides, self._gaps(x)
        one, two, y = low ^ high, low & high, x.copy()
        with np.errstate(divide="ignore"):
            y[one], y[two] = self._inverses((below * above)[one], (below - above)[two] / (below + above)[two])
        return y

    @cached_property
    def _pi(self) -> Real:
        return 4 * np.arctan(like([1], self.lower))[0]


@dataclass(frozen=True, eq=False)
class SquareOrSine(Transform):
    """This is x = a + y²/4 on a half-line, and ½(a + b + (b − a) sin y) on an interval. It meets Conditions 1–3."""

    formula = "θ = (x − lower)(upper − x), without the factor of an infinite bound"

    def __call__(self, x: Array) -> Array:
        below, above = self._gaps(x)
        return like(below * above, x)

    def slope(self, x: Array) -> Array:
        return like(self._product_slope(x), x)

    def _curves(self, one: Array, two: Array) -> tuple[Tangent, Tangent]:
        return Tangent(one**2 / 4, one / 2), Tangent(np.sin(two), np.cos(two))

    def _inverses(self, one: Array, two: Array) -> tuple[Array, Array]:
        return 2 * np.sqrt(one), np.arcsin(two)


@dataclass(frozen=True, eq=False)
class ExponentialOrArctangent(Transform):
    """This is x = a + exp(−y) on a half-line, and ½(a + b) + (b − a)/π·arctan y on an interval. θ′ is 0 on a side."""

    formula = (
        "θ = (x − bound)² with one bound, ((upper − lower)/π)²·sin⁴(π(x − lower)/(upper − lower)) with two, else 1"
    )

    @cached_property
    def _intervals(self) -> tuple[Array, Array]:
        low, high, a, b = self._sides
        return np.flatnonzero(low & high), (b - a)[low & high] / self._pi

    def _angles(self, below: Array, above: Array) -> tuple[Array, Array, Array]:
        """Returns the coordinates with two bounds, their (b − a)/π, and the angle from the nearer side."""
        two, unit = self._intervals
        return two, unit, np.where(below <= above, below, -above)[..., two] / unit

    def __call__(self, x: Array) -> Array:
        below, above = self._gaps(x)
        theta, (two, unit, angle) = like((below * above) ** 2, x), self._angles(below, above)
        theta[..., two] = (unit * np.sin(angle) ** 2) ** 2
        return theta

    def slope(self, x: Array) -> Array:
        below, above = self._gaps(x)
        slope, (two, unit, angle) = like(2 * below * above * self._product_slope(x), x), self._angles(below, above)
        slope[..., two] = 4 * unit * np.sin(angle) ** 3 * np.cos(angle)
        return slope

    def _curves(self, one: Array, two: Array) -> tuple[Tangent, Tangent]:
        return Tangent(np.exp(-one), -np.exp(-one)), Tangent(np.arctan(two) * 2 / self._pi, 2 / (1 + two**2) / self._pi)

    def _inverses(self, one: Array, two: Array) -> tuple[Array, Array]:
        return -np.log(one), np.tan(two * self._pi / 2)
