"""Defines the minimisation of a smooth function on a simple set."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from generators import functions, planting
from generators.functions import Ridges, Smooth
from generators.hard import ConvexInterpolant
from generators.numerics.batches import batched
from generators.numerics.precise import Array, Real, eigenvalues, floats, norm
from generators.numerics.tolerance import ROUNDING
from generators.problem import SmoothProblem
from generators.sets import Box, Region, Space
from generators.source import Source

_SEPARABLE = (planting.space, planting.orthant, planting.box)


@dataclass(frozen=True, eq=False)
class Minimisation(SmoothProblem):
    formula = "minimise the objective on the region; x* is the objective's centre"
    objective: Smooth
    region: Region

    def hessian(self, x: Array) -> Array:
        return self.objective.hessian_at(x)

    @property
    def strong_convexity(self) -> Real:
        """Returns the least curvature of the objective, which is negative if that is not convex."""
        return self.objective.curvature[0]

    @property
    def twice_differentiable(self) -> bool:
        return self.objective.twice_differentiable

    @property
    def solution_is_global(self) -> bool:
        """Tells whether the objective is nowhere below its tangent at the solution."""
        term, least = self.objective.ridges, eigenvalues(self.objective.hessian)[0][0]
        if self.strong_convexity >= 0:
            return True
        if isinstance(term, ConvexInterpolant) and 0 < least <= -term.weight:
            # f is then the least of convex functions, one for each point of the simplex, and a vertex's goes lowest.
            (slope, level), weight = term.at_zero, -term.weight
            tops = (term.slopes**2).sum(axis=1) / 2 + term.costs + level
            bottoms = tops - weight * ((term.slopes - slope) ** 2).sum(axis=1) / (2 * least)
            return bool((bottoms >= -ROUNDING / 16 * abs(tops)).all())
        return isinstance(term, Ridges) and not term.peak.any() and bool(least >= -ROUNDING * self.lipschitz)

    def defect(self) -> Real:
        return self.stationarity(self.objective.slope)

    def toward(self, middle: float, fraction: float) -> Minimisation:
        """Returns the problem whose curvature lies this fraction of the way to `middle`, with the same solution."""
        f, unit = self.objective, np.eye(len(self.solution))
        ridges = f.ridges and replace(f.ridges, weight=(1 - fraction) * f.ridges.weight)
        return replace(
            self, objective=replace(f, hessian=(1 - fraction) * f.hessian + fraction * middle * unit, ridges=ridges)
        )

    @cached_property
    def _free(self) -> Array:
        """Returns the variables that the objective ignores, where the set lets each move on its own."""
        ignored = (self.objective.hessian_bounds[1] == 0).all(axis=0) & (self.objective.slope == 0)
        return np.asarray(ignored & isinstance(self.region, Space | Box))

    @cached_property
    def growth(self) -> Real:
        """Returns the strong convexity constant in the variables that matter. If positive, it gives an error bound."""
        if self._free.all() or not self._free.any():
            return self.strong_convexity
        least = eigenvalues(self.objective.hessian_bounds[0][np.ix_(~self._free, ~self._free)])[0][0]
        return least if least > ROUNDING * self.lipschitz else 0 * least

    @batched
    def nearest_solution(self, x: Array) -> Array:
        """Returns a solution, which is the nearest to x wherever `growth` is positive."""
        return np.where(self._free, self.project(x) if self._free.any() else x, self.solution)

    @cached_property
    def across(self) -> Array:
        """Returns an orthonormal row for each direction in which a convex objective has curvature or a gradient.

        A point of the set is a solution if its offset from the planted one has no part along them.
        """
        bend, slope = floats(self.objective.hessian_bounds[1]), floats(self.objective.slope)
        spanning = np.vstack([bend / (np.abs(bend).max() or 1), slope / (norm(slope) or 1)])
        _, sizes, rows = np.linalg.svd(spanning)
        return np.asarray(rows[sizes > ROUNDING])


def condition_number(source: Source) -> float:
    return float(source.log_uniform(1, source.choice([1e2, 1e2, 1e4, 1])))


def _with_level(source: Source, objective: Smooth, region: Region) -> Minimisation:
    level = source.bell() * objective.lipschitz if source.chance(0.5) else 0.0
    return Minimisation(replace(objective, level=level), region)


def _site(source: Source, planters: Sequence[planting.Planter], n: int) -> tuple[Array, Region, Array, float]:
    solution, scale = source.shift(n), source.scale()
    region, slope = source.choice(planters)(source, solution)
    return solution, region, scale * slope, scale


def strongly_convex(source: Source, *, constrained: bool = True, twice_differentiable: bool = False) -> Minimisation:
    solution, region, slope, scale = _site(
        source, planting.ALL if constrained else [planting.space], source.dimension()
    )
    least = scale / condition_number(source)
    objective = functions.convex(source, solution, slope, least, scale, twice_differentiable=twice_differentiable)
    return _with_level(source, objective, region)


def convex(source: Source, *, constrained: bool = True, twice_differentiable: bool = False) -> Minimisation:
    """Draws a convex problem: strongly convex; or with ℓ = 0 and a box of solutions; or with ℓ = 0 alone."""
    kind = source.choice(["strong", "strong", "solution set", "degenerate"])
    if kind == "strong":
        return strongly_convex(source, constrained=constrained, twice_differentiable=twice_differentiable)
    n, flat, least = source.dimension(), 0, 0.0
    planters = _SEPARABLE if kind == "solution set" else planting.ALL
    solution, region, slope, scale = _site(source, planters if constrained else [planting.space], n)
    if kind == "solution set" and n > 1:
        flat, least = source.count(1, n - 1), scale / condition_number(source)
        slope[-flat:] = 0
    objective = functions.convex(
        source, solution, slope, least, scale, flat=flat, twice_differentiable=twice_differentiable
    )
    return _with_level(source, objective, region)


def with_solution_set(source: Source) -> Minimisation:
    """Draws a problem with a box of solutions, away from which it grows with a curvature of L/100 or more."""
    n = source.dimension(low=2)
    solution, region, slope, scale = _site(source, _SEPARABLE, n)
    flat, least = source.count(1, n - 1), scale / source.log_uniform(1, 100)
    slope[-flat:] = 0
    return _with_level(source, functions.convex(source, solution, slope, least, scale, flat=flat), region)


def nonconvex(source: Source, planters: Sequence[planting.Planter] = planting.BOUNDED) -> Minimisation:
    solution, region, slope, scale = _site(source, planters, source.dimension())
    return _with_level(source, functions.nonconvex(source, solution, slope / 10, scale), region)
