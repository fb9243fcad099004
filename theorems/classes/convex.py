"""Defines the class of closed convex functions, which need not be smooth or finite."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from generators.members import ConvexMember, Member
from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from generators.source import Source
from theorems.classes.part import (
    A_FLOW,
    INWARD,
    Part,
    Point,
    nearly_at_most,
    require_constants,
    shown_constant,
    untilted,
)
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most

NEEDS_SMOOTH = frozenset({"minimiser", A_FLOW})
"""A claim that uses one of these gets differentiable members, on which `subgradient` has no choice to make."""


@dataclass(frozen=True, kw_only=True)
class Convex(Part):
    """A member is a closed convex function. `ell` makes it strongly convex, and `lipschitz` bounds its subgradients."""

    ell: Any = None
    lipschitz: Any = None

    oracles = ("value", "subgradient", "prox", "minimiser", "divergence")
    is_single_valued, is_alone = False, False

    def __post_init__(self) -> None:
        require_constants(self, positive="lipschitz", nonnegative="ell")
        if isinstance(self.ell, int | float) and not self.ell:
            vars(self)["ell"] = None
        if self.ell is not None and self.lipschitz is not None:
            raise InputError("no function on all of ℝⁿ is both strongly convex and Lipschitz: give ell or lipschitz")

    @property
    def words(self) -> str:  # type: ignore[override]
        if self.lipschitz is not None:
            return f"convex and {shown_constant('lipschitz', self.lipschitz)}-Lipschitz"
        return "closed and " + ("convex" if self.ell is None else f"{shown_constant('ell', self.ell)}-strongly convex")

    def constants(self, L: Any) -> dict[str, Any]:
        return {"ell": 0.0} | super().constants(L)

    def between(self, a: Point, b: Point) -> Inequalities:
        tangent = b.f + b.g @ (a.x - b.x)
        if self.ell is None:
            yield at_most("f is convex", tangent, a.f)
        else:
            yield at_most("f is strongly convex", tangent + self.ell * square(a.x - b.x) / 2, a.f)

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        if self.lipschitz is not None:
            yield at_most("f is Lipschitz", square(a.g), self.lipschitz**2)

    @property
    def steepest(self) -> float:
        return math.inf if self.lipschitz is None else float(self.lipschitz)

    def random(self, source: Source, slope: Array) -> Member:
        count, size = source.count(1, 7), self.lipschitz or source.log_uniform(0.1, 10)
        slopes = size * source.directions(count, len(slope)) * np.minimum(source.log_uniform(0.05, 4, count, 1), 1)
        slopes = self._bounded(slopes) - slope if self.lipschitz else slopes
        costs = np.linalg.norm(slopes, axis=1) * source.log_uniform(0.01, 3, count) * source.chance(0.6, count)
        is_smooth = bool(self.used & NEEDS_SMOOTH)
        more = size * source.log_uniform(0.01, 3) * (is_smooth or source.chance(0.3)) * (not self.lipschitz)
        smoothing = source.log_uniform(0.01, 3) / size * (is_smooth or source.chance(0.2))
        level = size * source.bell() * source.chance(0.3)
        return ConvexMember(slope, slopes, costs, self._curvature(more), smoothing, level)

    def _curvature(self, more: float) -> float:
        return float((self.ell or 0) * (1 + INWARD) + more)

    def _bounded(self, slopes: Array) -> Array:
        if self.lipschitz is None:
            return slopes
        lengths = np.linalg.norm(slopes, axis=1, keepdims=True) / (self.lipschitz * (1 - INWARD))
        return np.asarray(slopes / np.maximum(lengths, 1))

    def through(self, points: Point, most_curvature: float = 1) -> Member:
        """Returns a convex interpolant. One that must be differentiable is smoothed and curved as the points allow."""
        points = points._replace(g=self._bounded(points.g))
        (x, g, f), more, smoothing = _less(untilted(points), self._curvature(0)), 0.0, 0.0
        if self.used & NEEDS_SMOOTH:
            more = 0 if self.lipschitz else min(_room(Point(x, g, f), x), most_curvature)
            x, g, f = _less(Point(x, g, f), more)
            smoothing = _room(Point(x, g, f), g)
        costs = np.maximum(((x - smoothing * g / 2) * g).sum(axis=1) - f, 0)
        rows = slice(len(x) > 1, None)
        return ConvexMember(points.g[0], g[rows], costs[rows], self._curvature(more), smoothing)

    def includes(self, member: Member) -> bool:
        if not isinstance(member, ConvexMember) or (self.used & NEEDS_SMOOTH and not member.smoothing):
            return False
        if self.lipschitz is None:
            return bool(member.curvature >= (self.ell or 0))
        return not member.curvature and nearly_at_most(member.steepest, self.lipschitz**2, self.lipschitz**2)


def _less(points: Point, curvature: float) -> Point:
    x, g, f = points
    return Point(x, g - curvature * x, f - curvature * (x * x).sum(axis=1) / 2)


def _room(points: Point, v: Array) -> float:
    """Returns half of the greatest c for which each point is c·|Δv|²/2 above the others' tangents, but at most 1."""
    x, g, f = points
    heights = f[:, None] - f - ((x[:, None] - x) * g).sum(axis=2)
    squares = ((v[:, None] - v) ** 2).sum(axis=2)
    is_apart = squares > 1e-14 * squares.max()
    return float(np.clip((heights[is_apart] / squares[is_apart]).min(initial=1), 1e-9, 1))
