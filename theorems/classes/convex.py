"""Closed convex functions, which need not be smooth or finite."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators.composite import Facets
from generators.numerics.tolerance import ROUNDING
from generators.sets import Polytope
from theorems.classes.part import Part, Point, untilted
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True)
class Convex(Part):
    name, slope, value, is_single_valued = "h", "s", "h", False
    words = "h is closed and convex, with the value f at each point x, and g is a subgradient there"

    def between(self, a: Point, b: Point) -> Inequalities:
        yield at_most("h is convex", b.f + b.g @ (a.x - b.x), a.f)

    def real_value(self, problem: Any, x: Any) -> Any:
        return problem.nonsmooth_value(x)

    def optimal_slope(self, problem: Any) -> Any:
        return problem.tilt

    def through(self, points: Point, values: Point, L: float) -> Facets:
        """Returns L times a function through the points, less its tangent at x*, which is the first of them.

        Where only a value is known, a facet rises to it, if that point lies outside the hull of the others.
        """
        (x, g, f), (others, _, heights) = untilted(points), untilted(values, points.g[0])
        for y, height in zip(others, heights, strict=True):
            if (outward := y - Polytope(x).project(y)) @ outward > ROUNDING**0.5 * (y @ y):
                slope = outward * max(0, ((height - f) / ((y - x) @ outward)).max())
                x, g, f = np.vstack([x, y]), np.vstack([g, slope]), np.append(f, height)
        return Facets(L * g, L * np.maximum((g * x).sum(axis=1) - f, 0))
