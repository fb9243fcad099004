"""Defines the class of closed convex sets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators.members import Member, SetMember
from generators.numerics.precise import Array
from generators.sets import Ball, Polyhedron, Polytope, Region
from generators.source import Source
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, shown_constant
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class ConvexSet(Part):
    """A member is a closed convex set. With `diameter`, no two of its points are further apart than that."""

    diameter: Any = None

    kind = "set"
    oracles = ("project", "prox", "linear_minimiser", "minimiser")
    is_single_valued = False

    def __post_init__(self) -> None:
        require_constants(self, positive="diameter")

    @property
    def words(self) -> str:  # type: ignore[override]
        bound = f" with a diameter of at most {shown_constant('diameter', self.diameter)}"
        return "a closed convex set" + bound * (self.diameter is not None)

    def between(self, a: Point, b: Point) -> Inequalities:
        yield at_most("the set is convex", b.g @ (a.x - b.x), 0)
        if self.diameter is not None:
            yield at_most("the diameter", square(a.x - b.x), self.diameter**2)

    def random(self, source: Source, slope: Array) -> Member:
        is_bounded, n = self.diameter is not None or bool(self.used & {"linear_minimiser", "minimiser"}), len(slope)
        kind = source.choice(["corners", "corners", "sides" if not is_bounded else "corners", "ball"])
        outward, count = slope / np.linalg.norm(slope) if slope.any() else source.directions(n), source.count(1, 7)
        offsets = source.directions(count, n) * source.log_uniform(0.1, 5, count, 1)
        region: Region
        if kind == "ball" and not self.used & {"minimiser", "prox"}:  # those need a polyhedron, in a sum
            radius = (self.diameter or source.log_uniform(0.3, 10)) / 2 * (1 - INWARD)
            region = Ball(-radius * outward * (1 if slope.any() else source.share()), radius)
        elif kind == "sides":
            limits = np.append(0, source.log_uniform(0.05, 3, count) * source.chance(0.6, count))
            region = Polyhedron(np.vstack([outward, offsets]), np.full(count + 1, -np.inf), limits)
        else:
            offsets = offsets - np.outer(np.maximum(offsets @ outward, 0) * source.choice([1, 2]), outward)
            widest = Polytope(corners := np.vstack([0 * slope, offsets, -source.share() * outward])).diameter
            return self.through(Point(corners * (self.diameter or widest) / widest, slope[None], None))
        return SetMember(region, slope)

    def through(self, points: Point) -> Member:
        """Returns the convex hull of the points."""
        corners, normal = points.x, points.g[0]
        if normal.any():
            beyond = corners @ normal + INWARD * np.linalg.norm(corners, axis=1) * np.linalg.norm(normal)
            corners = corners - np.outer(np.maximum(beyond, 0), normal / (normal @ normal))
        if self.diameter is not None:
            corners = corners / max(1, Polytope(corners).diameter / (self.diameter * (1 - INWARD)))
        return SetMember(Polytope(corners), normal)

    def includes(self, member: Member) -> bool:
        if not isinstance(member, SetMember) or self.diameter is None:
            return isinstance(member, SetMember)
        return member.region.bounded and nearly_at_most(member.region.diameter, self.diameter, self.diameter)
