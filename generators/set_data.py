"""Puts any of our sets in one form, from which a user can write a projection of their own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array, floats
from generators.sets import Ball, Box, Polyhedron, Polytope, Product, Region, Simplex, Space


class SetData(NamedTuple):
    """This is the set of the points that meet all of these conditions. A limit that is absent is infinite."""

    lower: Array
    upper: Array
    A: Array
    low: Array
    high: Array
    """The set's points satisfy low ≤ A·x ≤ high."""
    balls: tuple[tuple[slice, Array, float], ...] = ()
    """For each (part, centre, radius), |x[part] − centre| ≤ radius. Nothing else limits that part."""
    hulls: tuple[tuple[slice, Array], ...] = ()
    """For each (part, corners), x[part] lies in the convex hull of the rows. Nothing else limits that part."""


def set_data(region: Region, n: int, first: int = 0) -> SetData:
    """Returns the data of a set in the n coordinates from the `first` on."""
    free = SetData(np.full(n, -np.inf), np.full(n, np.inf), np.zeros((0, n)), np.zeros(0), np.zeros(0))
    match region:
        case Space():
            return free
        case Box():
            return free._replace(lower=floats(region.lower).copy(), upper=floats(region.upper).copy())
        case Polyhedron():
            rows, low, high = (floats(part).copy() for part in (region.rows, region.lower, region.upper))
            return free._replace(A=rows, low=low, high=high)
        case Simplex():
            total = floats([1 + region.corner.sum()])
            return free._replace(lower=floats(region.corner).copy(), A=np.ones((1, n)), low=total, high=total)
        case Ball():
            return free._replace(balls=((slice(first, first + n), floats(region.centre).copy(), float(region.radius)),))
        case Polytope():
            return free._replace(hulls=((slice(first, first + n), floats(region.corners).copy()),))
        case Product():
            k = region.split
            a, b = set_data(region.first, k, first), set_data(region.second, n - k, first + k)
            lower, upper, low, high = (
                np.append(getattr(a, f), getattr(b, f)) for f in ("lower", "upper", "low", "high")
            )
            rows = np.vstack([np.pad(a.A, [(0, 0), (0, n - k)]), np.pad(b.A, [(0, 0), (k, 0)])])
            return SetData(lower, upper, rows, low, high, a.balls + b.balls, a.hulls + b.hulls)
    raise TypeError(f"a {type(region).__name__} has no data of this form")
