"""Defines the convex functions with a quadratic upper bound, as in Goujaud, Taylor and Dieuleveut (2022)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from generators.members import ConvexMember, Member
from generators.numerics.precise import Array
from generators.source import Source
from theorems.classes.convex import Convex
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, shown_constant
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class QuadraticGrowth(Part):
    """A member is a convex function, perhaps not smooth, with f(x) − f* ≤ L·|x − x*|²/2 around a minimiser x*."""

    L: Any

    oracles = Convex.oracles
    is_single_valued = False

    def __post_init__(self) -> None:
        require_constants(self, positive="L")

    @property
    def words(self) -> str:  # type: ignore[override]
        return f"convex, with f(x) − f* ≤ L·|x − x*|²/2 for L = {shown_constant('L', self.L)}"

    def between(self, a: Point, b: Point) -> Inequalities:
        return Convex().between(a, b)

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        yield at_most("f grows at most so", a.f + a.g @ (solution.x - a.x) + square(a.g) / (2 * self.L), solution.f)

    def _least_costs(self, member: ConvexMember) -> Array:
        """Returns the least offsets of the affine pieces that keep the function under the quadratic bound."""
        return np.asarray((member.slopes**2).sum(axis=1) * max(1 / self.L - member.smoothing, 0) / 2)

    def random(self, source: Source, slope: Array) -> Member:
        member = Convex().changed(used=self.used).random(source, slope)
        assert isinstance(member, ConvexMember)
        member = replace(member, curvature=0.0, slopes=self.L * member.slopes, smoothing=member.smoothing / self.L)
        return replace(member, costs=self.L * member.costs + (1 + INWARD) * self._least_costs(member))

    def through(self, points: Point) -> Member:
        member = Convex().changed(used=self.used).through(points, most_curvature=0)
        assert isinstance(member, ConvexMember)
        return replace(member, costs=np.maximum(member.costs, (1 + INWARD) * self._least_costs(member)))

    def includes(self, member: Member) -> bool:
        if not Convex().changed(used=self.used).includes(member):
            return False
        assert isinstance(member, ConvexMember)
        if member.curvature or member.slope.any():
            return False
        return all(nearly_at_most(a, b, a) for a, b in zip(self._least_costs(member), member.costs, strict=True))
