"""Measures a set around one of its points: the slopes along its edges, the distance to its sides, and its rays."""

import math

import numpy as np

from generators.numerics.precise import Array, floats
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball, Box, Polyhedron, Product, Region, Simplex, Space

_UNBOUNDED = 3  # a status of linprog


def _sides(region: Box | Polyhedron, point: Array) -> tuple[Array, Array]:
    """Returns the inward unit normals of the sides, and the point's distance from each."""
    rows = np.eye(len(point)) if isinstance(region, Box) else floats(region.rows)
    values, lengths = rows @ point, np.tile(np.linalg.norm(rows, axis=1), 2)
    slack = np.concatenate([values - floats(region.lower), floats(region.upper) - values])
    real = lengths > 0
    return np.vstack([rows, -rows])[real] / lengths[real, None], slack[real] / lengths[real]


def least_slope(region: Region, point: Array, gradient: Array) -> float:
    """Returns the least ⟨gradient, d⟩ over the unit directions d into the set, if the point is a simple vertex; else 0.

    It is infinite for a set of one point. Where it is positive, it is attained along an edge.
    """
    point, gradient = floats(point), floats(gradient)
    rounding = ROUNDING / 16 * (1 + np.linalg.norm(point))
    if isinstance(region, Product):
        k = region.split
        first = least_slope(region.first, point[:k], gradient[:k])
        return min(first, least_slope(region.second, point[k:], gradient[k:]))
    if isinstance(region, Simplex):
        used = point - floats(region.corner) > rounding
        return float((gradient[~used] - gradient[used]).min(initial=math.inf)) / 2**0.5 if used.sum() == 1 else 0.0
    if isinstance(region, Box | Polyhedron):
        normals, slack = _sides(region, point)
        active = normals[slack <= rounding]
        if len(active) == len(point) == np.linalg.matrix_rank(active):
            edges = np.linalg.inv(active)
            return float((gradient @ edges / np.linalg.norm(edges, axis=0)).min())
    return 0.0


def recedes(region: Region, direction: Array) -> bool:
    """Tells whether the set is known to hold every ray in this direction."""
    if isinstance(region, Box | Polyhedron):
        along = direction if isinstance(region, Box) else floats(region.rows) @ direction
        return bool(np.isinf(floats(region.upper)[along > 0]).all() and np.isinf(floats(region.lower)[along < 0]).all())
    return isinstance(region, Space)


def lowest(region: Region, point: Array, gradient: Array) -> float:
    """Returns the infimum of ⟨gradient, w − point⟩ over the w in ℝⁿ, a box or a polyhedron; NaN if it is not found."""
    point, gradient = floats(point), floats(gradient)
    if isinstance(region, Box):
        corner, used = floats(np.where(gradient > 0, region.lower, region.upper)), gradient != 0
        return float(gradient[used] @ (corner - point)[used])
    if isinstance(region, Polyhedron) and gradient.any():
        from scipy.optimize import linprog

        (normals, slack), length = _sides(region, point), float(np.linalg.norm(gradient))
        best = linprog(gradient / length, -normals[slack < math.inf], slack[slack < math.inf], bounds=(None, None))
        return length * best.fun if best.success else -math.inf if best.status == _UNBOUNDED else math.nan
    return -math.inf if gradient.any() else 0.0


def depth(region: Region, point: Array) -> float:
    """Returns the radius of the largest ball around the point that lies in the set."""
    point = floats(point)
    if isinstance(region, Product):
        return min(depth(region.first, point[: region.split]), depth(region.second, point[region.split :]))
    if isinstance(region, Ball):
        return float(region.radius) - float(np.linalg.norm(point - floats(region.centre)))
    if isinstance(region, Box | Polyhedron):
        return float(_sides(region, point)[1].min(initial=math.inf))
    return math.inf if isinstance(region, Space) else 0.0
