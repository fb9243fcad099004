"""Describes all the solutions of a convex program, and bounds a point's distance from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from generators.convex_program.programs import ConvexProgram, sides
from generators.numerics.precise import Array, floats
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball


@dataclass(frozen=True)
class SolutionSet:
    """This describes the solutions by their flat directions, which change no objective or binding constraint.

    So a feasible point is a solution if its offset from x* is flat. Write h for the length of the rest of that
    offset. Where `growth` is positive there is no other solution. The constraints and the sides of the simple set
    that do change along flat directions are called walls: they cut the set of solutions off.
    """

    problem: ConvexProgram

    @staticmethod
    @lru_cache(maxsize=4)
    def of(problem: ConvexProgram) -> SolutionSet:
        return SolutionSet(problem)

    @cached_property
    def _bases(self) -> tuple[Array, Array]:
        """Returns orthonormal columns that span the flat directions, and columns that span the others."""
        problem, n = self.problem, len(self.problem.solution)
        if problem.strong_convexity > 0:
            return np.zeros((n, 0)), np.eye(n)
        g, binds = problem.inequalities, floats(problem.multipliers) > 0
        slopes = floats([problem.untilted.slope, *g.slopes[binds]])
        forms = [floats(problem.untilted.hessian_bounds[1]), *floats(g.hessian_bounds[1][binds])]
        forms += [np.outer(slope, slope) for slope in slopes]
        values, vectors = np.linalg.eigh(sum((form / form.trace() for form in forms if form.any()), np.zeros((n, n))))
        is_flat = values <= ROUNDING * values[-1]
        return vectors[:, is_flat], vectors[:, ~is_flat]

    @property
    def is_point(self) -> bool:
        return not self._bases[0].size

    @cached_property
    def across(self) -> Array:
        """Returns the matrix that removes the flat part of an offset."""
        flat = self._bases[0]
        return np.asarray(np.eye(len(flat)) - flat @ flat.T)

    @cached_property
    def growth(self) -> float:
        """Returns the objective's constant of strong convexity across the flat directions."""
        if self.is_point:
            return max(float(self.problem.strong_convexity), 0)
        steep = self._bases[1]
        values = np.linalg.eigvalsh(steep.T @ floats(self.problem.untilted.hessian_bounds[0]) @ steep)
        return float(values[0]) if values.size and values[0] > ROUNDING * self.problem.lipschitz else 0.0

    @cached_property
    def _walls(self) -> tuple[Array, Array, Array]:
        """Returns the walls' values and gradients at x*, and the Lipschitz constants of those gradients."""
        problem, flat, g = self.problem, self._bases[0], self.problem.inequalities
        own_rows, own_levels = map(floats, sides(problem.region, problem.solution))
        own_bends = np.full(len(own_levels), float(isinstance(problem.region, Ball)))
        levels, rows = np.append(floats(g.levels), own_levels), np.vstack([floats(g.slopes), own_rows])
        bends = np.append(floats(problem.constraint_lipschitz), own_bends)
        bends_along = np.append(np.linalg.norm(floats(g.hessian_bounds[1]) @ flat, axis=(1, 2)), own_bends)
        is_wall = ~_is_normal(rows, flat) | (bends_along > ROUNDING * bends)
        return levels[is_wall], rows[is_wall], bends[is_wall]

    @cached_property
    def margin(self) -> float:
        """Returns δ, the radius of a ball about x* that meets no wall."""
        if self.is_point:
            return math.inf
        levels, rows, bends = self._walls
        if (levels >= 0).any():
            return 0.0
        slopes = np.linalg.norm(rows, axis=1)
        return float((-2 * levels / (slopes + np.sqrt(slopes**2 - 2 * bends * levels))).min(initial=math.inf))

    def error_bound(self, r: float) -> float:
        """Returns a c such that a feasible point within r of x* is within c·h of the solutions.

        Go δ from x*, against the part of the offset that is not flat. The segment from there to the point is within
        the walls, and has a solution on it: x* plus δ/(δ + h) times the flat part.
        """
        return math.hypot(1, r / self.margin) if self.margin else math.inf

    @property
    def is_product(self) -> bool:
        """Tells whether each wall is a plane with a flat normal, so that the flat part of a point moves on its own."""
        if self.is_point:
            return True
        _, rows, bends = self._walls
        return not bends.any() and bool(_is_normal(rows, self._bases[1]).all())


def _is_normal(rows: Array, basis: Array) -> Array:
    return np.asarray(np.linalg.norm(rows @ basis, axis=1) <= ROUNDING * np.linalg.norm(rows, axis=1))
