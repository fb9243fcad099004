"""Closed convex sets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from theorems.classes.part import Part, Point
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True)
class ConvexSet(Part):
    name, slope, value, is_single_valued = "Q", "n", None, False
    words = "Q is a closed convex set, which holds each point x, and g is an outward normal there"

    def between(self, a: Point, b: Point) -> Inequalities:
        yield at_most("the set is convex", b.g @ (a.x - b.x), 0)

    def optimal_slope(self, problem: Any) -> Any:
        slope = getattr(problem, "field", None) or problem.gradient
        return -slope(problem.solution) - getattr(problem, "tilt", 0)
