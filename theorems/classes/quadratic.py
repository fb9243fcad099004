"""Defines the class of convex quadratic functions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators import functions
from generators.members import Member, SmoothMember
from generators.minimisation import Minimisation
from generators.numerics.precise import Array
from generators.sets import Space
from generators.source import Source
from theorems.classes.linear import completion
from theorems.classes.part import INWARD, Part, Point, require_constants, shown_constant
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most, equal


@dataclass(frozen=True, kw_only=True)
class Quadratic(Part):
    """A member is a quadratic function whose Hessian has its eigenvalues between `ell` and `L`."""

    L: Any
    ell: Any = 0.0

    oracles = ("value", "gradient", "prox", "minimiser", "divergence")
    has_remainder = True

    def __post_init__(self) -> None:
        require_constants(self, positive="L", nonnegative="ell")

    @property
    def words(self) -> str:  # type: ignore[override]
        return f"quadratic, with curvature from {shown_constant('ell', self.ell)} to {shown_constant('L', self.L)}"

    def between(self, a: Point, b: Point) -> Inequalities:
        d, change = a.x - b.x, a.g - b.g
        yield at_most("f is quadratic", b.f + (a.g + b.g) @ d / 2, a.f)
        yield at_most("the curvature", square(change) + self.ell * self.L * square(d), (self.ell + self.L) * change @ d)

    def among(self, a: Any, b: Any, solution: Point) -> Inequalities:
        """Yields the interpolation equations, in which r is √((H − ℓ)(L − H))·(x − x*) for the Hessian H."""
        (x, g), (y, h) = ((one.x - solution.x, one.g - solution.g) for one in (a, b))
        yield equal("f is quadratic", a.f, b.f + (a.g + b.g) @ (a.x - b.x) / 2)
        yield equal("the Hessian is symmetric", x @ h, y @ g)
        yield equal("the curvature", (g - self.ell * x) @ (self.L * y - h), a.r @ b.r)

    def _member(self, slope: Array, axes: Array, shares: Array, level: float = 0.0) -> Member:
        least = 0.01 * ("minimiser" in self.used and not self.ell)
        hessian = (axes * (self.ell + (self.L - self.ell) * shares.clip(least + INWARD, 1 - INWARD))) @ axes.T
        return SmoothMember(
            Minimisation(functions.Smooth(0 * slope, slope, (hessian + hessian.T) / 2, level=level), Space())
        )

    def random(self, source: Source, slope: Array) -> Member:
        axes, shares = source.rotation(len(slope)), source.uniform(-0.3, 1.1, len(slope)) ** 3
        return self._member(slope, axes, shares, self.L * source.bell() * source.chance(0.3))

    def through(self, points: Point) -> Member:
        x, y = points.x, 2 * (points.g - points.g[0] - self.ell * points.x) / (self.L - self.ell) - points.x
        values, axes = np.linalg.eigh(completion(x, y, x, y, 1.0))
        return self._member(points.g[0], axes, (values + 1) / 2)

    def includes(self, member: Member) -> bool:
        is_smooth = SmoothConvex(L=self.L, ell=self.ell).includes(member)
        return is_smooth and member.problem.objective.ridges is None  # type: ignore[attr-defined]
