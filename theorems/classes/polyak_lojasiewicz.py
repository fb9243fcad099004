"""Defines the smooth functions with the Polyak–Łojasiewicz inequality. The conditions are only necessary."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators import functions
from generators.members import Member, SmoothMember
from generators.minimisation import Minimisation
from generators.numerics.precise import Array, eigenvalues
from generators.sets import Space
from generators.source import Source
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, shown_constant
from theorems.classes.smooth import Smooth
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most

_SINE = 0.25  # sin(s)/s is never below −0.22


@dataclass(frozen=True, kw_only=True)
class PolyakLojasiewicz(Part):
    """A member has an L-Lipschitz gradient and f(x) − f* ≤ |∇f(x)|²/(2·ell), and need not be convex."""

    L: Any
    ell: Any

    def __post_init__(self) -> None:
        require_constants(self, positive="L ell")

    @property
    def words(self) -> str:  # type: ignore[override]
        return f"{shown_constant('L', self.L)}-smooth, with f − f* ≤ |∇f|²/(2·{shown_constant('ell', self.ell)})"

    def between(self, a: Point, b: Point) -> Inequalities:
        return Smooth().between(*(Point(one.x, one.g / self.L, one.f / self.L) for one in (a, b)))

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        yield at_most("a gradient step ends above the minimum", solution.f, a.f - square(a.g) / (2 * self.L))
        yield at_most("the inequality of Polyak and Łojasiewicz", a.f - solution.f, square(a.g) / (2 * self.ell))

    @property
    def subclass(self) -> Part:
        return SmoothConvex(L=self.L, ell=self.ell)

    def random(self, source: Source, slope: Array) -> Member:
        """Draws a member. Some are a quadratic plus cosines, whose secants from x* have slopes of at least √(ell·L)."""
        if source.chance(0.6):
            return super().random(source, slope)
        n, waves = len(slope), (self.L - (self.ell * self.L) ** 0.5) / (1 + _SINE) * (1 - 1e-9)
        rows = source.rotation(n) * (frequency := source.log_uniform(0.5, 5))
        ridges = functions.Ridges("cosine", waves / frequency**2, rows, 0 * slope)
        f = functions.Smooth(0 * slope, slope, (self.L * (1 - INWARD) - waves) * np.eye(n), ridges)
        return SmoothMember(Minimisation(f, Space()))

    def includes(self, member: Member) -> bool:
        f = getattr(getattr(member, "problem", None), "objective", None)
        if not (f and isinstance(f.ridges, functions.Ridges) and f.ridges.profile == "cosine"):
            return super().includes(member)
        secant = eigenvalues(f.hessian - _SINE * f.ridges.bounds[1])[0][0]
        is_steep = secant > 0 and secant**2 >= self.ell * self.L and not f.ridges.peak.any() and not f.centre.any()
        return bool(is_steep and nearly_at_most(f.lipschitz, self.L, self.L)) or super().includes(member)
