"""Defines the class of functions with a Lipschitz gradient, which need not be convex."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from generators import functions, hard
from generators.hard import ConvexInterpolant
from generators.minimisation import Minimisation
from generators.numerics.precise import Array
from generators.problem import Problem
from generators.sets import Region
from generators.source import Source
from theorems.classes.base import Points, ProblemClass
from theorems.classes.part import INWARD, SUM, Point, nearly_at_most, untilted
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class Smooth(ProblemClass):
    """A member has an L-Lipschitz gradient, and need not be convex. Outside a larger sum, it has a minimum."""

    oracles, offers = ("value", "gradient", "divergence"), ("value", "gradient", "L")
    takes, name, is_alone = Minimisation, "f", False

    @property
    def text(self) -> str:
        return "f is L-smooth" + ", and x* is a global minimum" * (SUM not in self.used)

    def contains(self, problem: Problem, L: float) -> bool:
        assert isinstance(problem, Minimisation)
        return nearly_at_most(problem.lipschitz, L, L) and (SUM in self.used or problem.solution_is_global)

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        n, kind = len(centre), source.choice(["hull", "hull", "waves", "convex"])
        if kind == "convex":
            return SmoothConvex().member(source, centre, slope, region, L)
        if kind == "waves":
            return Minimisation(functions.nonconvex(source, centre, slope, L / 1.2), region)
        # The lowest of some bowls, with its creases rounded off. None reaches below the one at x*.
        bowls = hard.interpolant(source, n, -2 * L)
        bowls = replace(bowls, costs=bowls.costs + (bowls.slopes**2).sum(axis=1) / 2)
        return Minimisation(functions.Smooth(centre, slope, L * np.eye(n), bowls), region)

    def between(self, a: Point, b: Point) -> Inequalities:
        d = a.x - b.x
        yield at_most("f is smooth", b.f + (a.g + b.g) @ d / 2 + (square(a.g - b.g) - square(d)) / 4, a.f)

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        if not self.on_set and SUM not in self.used:
            yield at_most("a gradient step ends above the minimum", solution.f, a.f - square(a.g) / 2)

    @property
    def is_interpolable(self) -> bool:
        return not self.on_set

    @property
    def subclass(self) -> ProblemClass | None:
        return SmoothConvex(L=self.L, on_set=True, bounded=self.bounded, blocks=self.blocks) if self.on_set else None

    def eigenvalues(self, shares: Array) -> Array:
        return shares

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        return SmoothConvex().linear(eigenvalue, L)

    def inward(self, problem: Problem, L: float) -> Problem:
        assert isinstance(problem, Minimisation)
        return problem.toward(0, INWARD)

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        """Returns the interpolant f = |e|²/2 − 2h with a convex h, as in Drori and Shamir (2020).

        A quadratic piece that would reach below f* is raised.
        """
        x, g, f = untilted(points[self.name])
        bowls = ConvexInterpolant.through(-2 * L, x, (x - g) / 2, (x * x).sum(axis=1) / 4 - f / 2)
        if SUM not in self.used:
            bowls = replace(bowls, costs=np.maximum(bowls.costs, (bowls.slopes**2).sum(axis=1) / 2))
        return Minimisation(
            functions.Smooth(centre, L * points[self.name].g[0], L * np.eye(len(centre)), bowls), region
        )
