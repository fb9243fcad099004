"""Defines convex programs with a Slater point, a planted solution and planted multipliers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from generators.data import Data
from generators.functions import PROFILES, Smooth
from generators.numerics.batches import dots, each
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, Real, eigenvalues, floats, is_precise, like
from generators.numerics.tolerance import ROUNDING
from generators.problem import SmoothProblem
from generators.sets import Ball, Box, Polyhedron, Region, Space

CONVEX_PROFILES = ("huber", "log-cosh", "softplus")


@dataclass(frozen=True, eq=False)
class ConstraintRidges(Data):
    """This adds to each constraint a function of one linear form, with value and gradient 0 at e = 0."""

    formula = "weightsᵢ·φ(⟨rowsᵢ, e⟩ + shiftsᵢ) less its tangent at e = 0, for the profile φ with φ″(0) = 1"
    profile: str
    weights: Array
    rows: Array
    shifts: Array

    def __post_init__(self) -> None:
        if (self.weights < 0).any() or self.profile not in CONVEX_PROFILES:
            raise ValueError(f"bends need weights of at least 0 and a profile among {CONVEX_PROFILES}")

    @cached_property
    def _at_zero(self) -> tuple[Array, Array]:
        return PROFILES[self.profile].value(self.shifts), PROFILES[self.profile].derivative(self.shifts)

    def values(self, e: Array) -> Array:
        (value, slope), along = self._at_zero, e.dot(self.rows.T)
        return np.asarray(self.weights * (PROFILES[self.profile].value(self.shifts + along) - value - slope * along))

    def jacobian(self, e: Array) -> Array:
        slopes = PROFILES[self.profile].derivative(self.shifts + e.dot(self.rows.T)) - self._at_zero[1]
        return np.asarray((self.weights * slopes)[..., None] * self.rows)


@dataclass(frozen=True, eq=False)
class Constraints(Data):
    """These are constraint functions of the offset e from the solution, stored so that one product serves all."""

    formula = "gᵢ = levelsᵢ + ⟨slopesᵢ, e⟩ + ½⟨hessiansᵢ·e, e⟩ and any bends, where e = x − centre"
    levels: Array
    slopes: Array
    hessians: Array | None = None
    bends: ConstraintRidges | None = None

    def __post_init__(self) -> None:
        (m, n), h = self.slopes.shape, self.hessians
        if self.levels.shape != (m,) or not (h is None or (h.shape == (m, n, n) and (h == h.swapaxes(1, 2)).all())):
            raise ValueError("each constraint needs a level, a slope and a symmetric hessian of the slope's size")

    @cached_property
    def _columns(self) -> Array:
        return np.reshape(np.asarray(self.hessians), (-1, self.slopes.shape[1])).T

    @cached_property
    def _halves(self) -> Array:
        return self._columns / 2

    def values(self, e: Array) -> Array:
        if self.hessians is None:
            quadratic: Array = self.levels + e.dot(self.slopes.T)
        elif e.ndim == 1:
            quadratic = self.levels + (self.slopes + e.dot(self._halves).reshape(self.slopes.shape)).dot(e)
        else:
            mean_slopes = self.slopes + e.dot(self._halves).reshape(len(e), *self.slopes.shape)
            quadratic = self.levels + np.einsum("kij,kj->ki", mean_slopes, e)
        return quadratic if self.bends is None else quadratic + self.bends.values(e)

    def jacobian(self, e: Array) -> Array:
        if self.hessians is not None:
            linear: Array = self.slopes + e.dot(self._columns).reshape(e.shape[:-1] + self.slopes.shape)
        else:
            linear = self.slopes.copy() if e.ndim == 1 else np.repeat([self.slopes], len(e), axis=0)
        return linear if self.bends is None else linear + self.bends.jacobian(e)

    def hessians_at(self, e: Array, chosen: Array) -> Array:
        n, bends = len(e), self.bends
        flat = np.zeros((chosen.sum(), n, n)) if self.hessians is None else self.hessians[chosen]
        if bends is None:
            return flat
        weights = bends.weights * PROFILES[bends.profile].second_derivative(bends.shifts + bends.rows.dot(e))
        return np.asarray(flat + np.einsum("i,ij,ik->ijk", weights[chosen], bends.rows[chosen], bends.rows[chosen]))

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        """Returns matrices that each constraint's Hessian lies between.

        The upper one is attained on the crest of its bend.
        """
        flat = 0 * self.slopes[:, :, None] * self.slopes[:, None, :]
        lower = flat if self.hessians is None else self.hessians
        if self.bends is None:
            return lower, lower
        rows = self.bends.rows
        return lower, lower + self.bends.weights[:, None, None] * (rows[:, :, None] * rows[:, None, :])

    @cached_property
    def curvature(self) -> tuple[Array, Array]:
        """Returns the least and the greatest eigenvalue of each Hessian on ℝⁿ."""
        lower, upper = self.hessian_bounds
        least, greatest = [eigenvalues(h)[0][0] for h in lower], [eigenvalues(h)[0][-1] for h in upper]
        return like(least, self.slopes), like(greatest, self.slopes)


@dataclass(frozen=True, eq=False)
class ConvexProgram(SmoothProblem):
    """This is a convex program. A linear term in its objective makes the planted point and multipliers meet KKT."""

    formula = (
        "minimise f = untilted − Σ multipliersᵢ⟨slopesᵢ, e⟩ on the region, subject to g ≤ 0; "
        "the centre is a solution, and g < 0 at slater"
    )
    untilted: Smooth
    """This is the objective without the linear term that plants the solution. Its `slope` is the Lagrangian's
    gradient at the solution.
    """
    inequalities: Constraints
    region: Region
    multipliers: Array
    slater: Array

    @cached_property
    def objective(self) -> Smooth:
        return replace(self.untilted, slope=self.untilted.slope - self.multipliers @ self.inequalities.slopes)

    def constraints(self, x: Array) -> Array:
        return self.inequalities.values(x - self.untilted.centre)

    def jacobian(self, x: Array) -> Array:
        """Returns the gradients of the constraints, one in each row."""
        return self.inequalities.jacobian(x - self.untilted.centre)

    @property
    def strong_convexity(self) -> Real:
        return self.objective.curvature[0]

    @property
    def constraint_lipschitz(self) -> Array:
        return self.inequalities.curvature[1]

    @property
    def constraint_convexity(self) -> Array:
        """Returns each constraint's constant of strong convexity, which may be 0."""
        return self.inequalities.curvature[0]

    @property
    def is_convex(self) -> bool:
        least, greatest = self.inequalities.curvature
        return bool(self.strong_convexity >= 0 and (least >= -ROUNDING * greatest / 16).all())

    def is_strictly_feasible(self, x: Array) -> bool:
        """Tells whether the point, or every point of a batch, lies in the region and has g < 0."""
        values = each(self.constraints, x) if x.ndim > 1 and is_precise(x) else self.constraints(x)
        return self.region.contains(x) and bool((values < 0).all())

    def defect(self) -> Real:
        """Returns the error in the KKT conditions. It is at least 1 without convexity or a Slater point."""
        g, regular = self.inequalities, self.is_convex and self.is_strictly_feasible(self.slater)
        signs = (self.multipliers >= 0).all() and (g.levels <= 0).all()
        planted = regular and signs and not (self.multipliers * g.levels).any()
        return self.stationarity(self.untilted.slope) + (0 if planted else 1)


@lru_cache(maxsize=4)
def _flat_sides(region: Box | Polyhedron) -> tuple[Array, Array]:
    normals = region.rows if isinstance(region, Polyhedron) else np.eye(len(region.lower))
    limits = np.concatenate([region.upper, -region.lower])
    finite = np.isfinite(floats(limits))
    return np.concatenate([normals, -normals])[finite], limits[finite]


def sides(region: Region, x: Array) -> tuple[Array, Array]:
    """Returns rows and offsets such that x + d is in the region when rows·d + offsets ≤ 0; for a ball, add ½|d|².

    For a batch of points, they are batches.
    """
    if isinstance(region, Ball):
        outward = x - region.centre
        return outward[..., None, :], np.asarray((dots(outward, outward) - region.radius**2) / 2)[..., None]
    if isinstance(region, Box | Polyhedron):
        rows, limits = _flat_sides(region)
        return rows if x.ndim == 1 else np.broadcast_to(rows, (len(x), *rows.shape)), x.dot(rows.T) - limits
    if isinstance(region, Space):
        return np.zeros((*x.shape[:-1], 0, x.shape[-1])), np.zeros((*x.shape[:-1], 0))
    raise InputError(f"the simple set must be ℝⁿ, a box, a ball or a polyhedron, not a {type(region).__name__}")
