"""Defines nonconvex programs on a box, with nonlinear equalities or inequalities and a known Kuhn–Tucker point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from generators.data import Data
from generators.functions import Ridges, Smooth
from generators.kuhn_tucker.transforms import bounds
from generators.numerics.batches import by_rows, product
from generators.numerics.precise import Array, Real, floats, like, norm
from generators.problem import Problem
from generators.sets import Box, Region, Space


@dataclass(frozen=True, eq=False)
class KuhnTuckerProblem(Problem):
    """This problem minimises f on the region subject to g = 0 or g ≤ 0. Its Lagrange function is L = f + ⟨u, g⟩."""

    if TYPE_CHECKING:

        @property
        def inequalities(self) -> bool:
            """Tells whether the constraints are g(x) ≤ 0."""

        @property
        def multipliers(self) -> Array:
            """Returns the multipliers u* at the solution."""

    def value(self, x: Array) -> Real:
        raise NotImplementedError

    def gradient(self, x: Array) -> Array:
        raise NotImplementedError

    def constraints(self, x: Array) -> Array:
        raise NotImplementedError

    def jacobian(self, x: Array) -> Array:
        raise NotImplementedError

    @property
    def constraint_lipschitz(self) -> Array:
        """Returns the Lipschitz constant of each constraint's gradient."""
        raise NotImplementedError

    @property
    def lagrangian_hessian(self) -> Array:
        """Returns L_xx(x*, u*), the Hessian of the Lagrange function at the solution."""
        raise NotImplementedError

    @property
    def twice_differentiable(self) -> bool:
        """Tells whether f and g have continuous second derivatives."""
        raise NotImplementedError

    @property
    def hessian_lipschitz(self) -> float:
        """Returns the Lipschitz constant of L_xx(·, u*). If that is infinite, no start is known to be near enough."""
        return np.inf

    @property
    def has_convex_lagrangian(self) -> bool:
        """Tells whether L(·, u*) is known to be convex on ℝⁿ."""
        return False

    @property
    def jacobian_spread(self) -> float:
        """Returns a bound on |g_x(x) − g_x(x*)| on ℝⁿ."""
        return np.inf if floats(self.constraint_lipschitz).any() else 0.0

    @cached_property
    def least_slope(self) -> float:
        """Returns a σ with g_x g_xᵀ ≥ σ²I on ℝⁿ. It is 0 if no positive one is known, or if there is no constraint."""
        rows = floats(self.jacobian(self.solution))
        if not 0 < len(rows) <= len(self.solution):
            return 0.0
        return max(0.0, float(np.linalg.norm(rows, -2)) - self.jacobian_spread)

    @property
    def lagrangian_gradient(self) -> Array:
        """Returns L_x(x*, u*), with exact zeros off the sides that hold x*."""
        gradient = self.gradient(self.solution) + self.multipliers @ self.jacobian(self.solution)
        return np.asarray(np.where(self.inward(self.solution) != 0, gradient, 0 * gradient))

    @cached_property
    def slopes(self) -> Array:
        """Returns each constraint's unit, as a float: the length of its gradient at x*, or 1 if that is 0."""
        lengths = np.linalg.norm(floats(self.jacobian(self.solution)), axis=1)
        return floats(np.where(lengths > 0, lengths, 1))

    @cached_property
    def binding(self) -> Array:
        """Returns which constraints are 0 at the solution."""
        levels = floats(self.constraints(self.solution))
        return np.asarray((levels >= -self.solution_error * self.slopes) | (not self.inequalities))

    def inward(self, x: Array) -> Array:
        """Returns 1 for each coordinate on its lower bound, −1 for each on its upper bound, and 0 for the others."""
        lower, upper = bounds(self.region, x.shape[-1])
        return np.asarray(1 * (x == lower) - 1 * (x == upper))


@dataclass(frozen=True, eq=False)
class Bends(Data):
    """This is the nonlinear part of the constraints."""

    formula = "weights·φ(rows·e), where φ(s) is s²/2, or 1 − cos s if wavy"
    weights: Array
    rows: Array
    wavy: bool = False

    def value(self, e: Array) -> Array:
        s = e.dot(self.rows.T)
        return np.asarray((2 * np.sin(s / 2) ** 2 if self.wavy else s * s / 2).dot(self.weights.T))

    def slopes(self, e: Array) -> Array:
        """Returns the derivatives φ′(rows·e)."""
        s: Array = e.dot(self.rows.T)
        return np.sin(s) if self.wavy else s

    def jacobian(self, e: Array) -> Array:
        return product(self.weights * self.slopes(e)[..., None, :], self.rows)

    @property
    def lipschitz(self) -> Array:
        scaled = np.sqrt(np.abs(floats(self.weights)))[:, :, None] * floats(self.rows)
        return np.asarray(np.linalg.norm(scaled, 2, axis=(1, 2)) ** 2)

    @property
    def steepest(self) -> float:
        """Returns a bound on the norm of the Jacobian of these nonlinear terms, on all of ℝⁿ."""
        waves = np.linalg.norm(floats(self.weights), 2) * np.linalg.norm(floats(self.rows), 2)
        return float(waves) if self.wavy else np.inf


@dataclass(frozen=True, eq=False)
class PlantedKuhnTucker(KuhnTuckerProblem):
    """This problem stores L(·, u*) and g, from which f follows. So x* stays stationary when a number is edited."""

    formula = (
        "minimise f = lagrangian − ⟨multipliers, g⟩ on the region subject to g = 0 (g ≤ 0 for inequalities), "
        "where g = rows·e − slacks and any bends, and e = x − centre"
    )
    lagrangian: Smooth
    region: Region
    rows: Array
    multipliers: Array
    slacks: Array | None = None
    bends: Bends | None = None
    inequalities: bool = False

    def __post_init__(self) -> None:
        if self.rows.shape != (len(self.multipliers), len(self.solution)):
            raise ValueError("the constraints need a row for each multiplier, of the centre's size")

    def constraints(self, x: Array) -> Array:
        e = x - self.solution
        linear: Array = e.dot(self.rows.T) if self.slacks is None else e.dot(self.rows.T) - self.slacks
        return linear if self.bends is None else linear + self.bends.value(e)

    def jacobian(self, x: Array) -> Array:
        if self.bends is not None:
            return np.asarray(self.rows + self.bends.jacobian(x - self.solution))
        return self.rows.copy() if x.ndim == 1 else self.rows[None].repeat(len(x), axis=0)

    def value(self, x: Array) -> Real:
        return self.lagrangian.value(x) - self.constraints(x).dot(self.multipliers)

    @cached_property
    def _pulls(self) -> tuple[Array, Array]:
        """Returns the gradient of ⟨multipliers, g⟩ at the centre, and what each nonlinear term's derivative adds to
        it.
        """
        u, bends = self.multipliers, self.bends
        return u.dot(self.rows), self.rows[:0] if bends is None else u.dot(bends.weights)[:, None] * bends.rows

    def gradient(self, x: Array) -> Array:
        straight: Array = self.lagrangian.gradient(x) - self._pulls[0]
        return straight if self.bends is None else straight - self.bends.slopes(x - self.solution).dot(self._pulls[1])

    @property
    def solution(self) -> Array:
        return self.lagrangian.centre

    @cached_property
    def constraint_lipschitz(self) -> Array:
        return np.zeros(len(self.rows)) if self.bends is None else self.bends.lipschitz

    @cached_property
    def lipschitz(self) -> float:
        """Returns an upper bound on the Lipschitz constant of ∇f."""
        return float(self.lagrangian.lipschitz) + float(np.abs(floats(self.multipliers)) @ self.constraint_lipschitz)

    @property
    def lagrangian_gradient(self) -> Array:
        return self.lagrangian.slope

    @property
    def lagrangian_hessian(self) -> Array:
        return self.lagrangian.hessian_at(self.solution)

    @cached_property
    def hessian_lipschitz(self) -> float:
        """Returns a bound, from the fact that every smooth profile has a third derivative of at most 1."""
        if not (isinstance(ridges := self.lagrangian.ridges, Ridges) and ridges.twice_differentiable):
            return 0.0 if ridges is None else np.inf
        rows = floats(ridges.rows)
        return float(float(ridges.weight) * np.linalg.norm(rows, 2) ** 2 * np.linalg.norm(rows, axis=1).max())

    @property
    def twice_differentiable(self) -> bool:
        return self.lagrangian.twice_differentiable

    @property
    def has_convex_lagrangian(self) -> bool:
        return bool(self.lagrangian.curvature[0] >= 0)

    @property
    def jacobian_spread(self) -> float:
        return 0.0 if self.bends is None else self.bends.steepest

    def defect(self) -> Real:
        """Returns the error in being a weak Kuhn–Tucker point (Definition 3), where L_x may have either sign."""
        x, u, g = self.solution, self.multipliers, self.constraints(self.solution)
        broken = (g > 0) | (u < 0) | (u * g != 0) if self.inequalities else g != 0
        is_stationary = not self.lagrangian.slope[self.inward(x) == 0].any()
        return 1 if broken.any() or not is_stationary else norm(self.project(x) - x)


@dataclass(frozen=True, eq=False)
class WithSlacks(KuhnTuckerProblem):
    """This is the reduction of inequalities to equalities (Evtushenko and Zhadan, §4)."""

    formula = "the original problem with g(x) + y = 0 and y ≥ 0 in place of g(x) ≤ 0, in the variables (x, y)"
    original: KuhnTuckerProblem

    inequalities = False

    @cached_property
    def split(self) -> int:
        """Returns the number of original variables."""
        return len(self.original.solution)

    @cached_property
    def _zeros(self) -> Array:
        return like(np.zeros(len(self.original.multipliers)), self.original.solution)

    @cached_property
    def region(self) -> Region:
        lower, upper = bounds(self.original.region, self.split)
        upper = np.append(upper, np.full(len(self._zeros), np.inf))
        return Box(like(np.append(lower, self._zeros), self._zeros), like(upper, self._zeros))

    def value(self, x: Array) -> Real:
        return self.original.value(x[..., : self.split])

    def gradient(self, x: Array) -> Array:
        return np.concatenate([self.original.gradient(x[..., : self.split]), 0 * x[..., self.split :]], -1)

    def constraints(self, x: Array) -> Array:
        return np.asarray(self.original.constraints(x[..., : self.split]) + x[..., self.split :])

    @by_rows
    def jacobian(self, x: Array) -> Array:
        return np.hstack([self.original.jacobian(x[: self.split]), like(np.eye(len(self._zeros)), x)])

    @cached_property
    def solution(self) -> Array:
        x = self.original.solution
        return np.append(x, np.where(self.original.binding, self._zeros, -self.original.constraints(x)))

    @property
    def solution_error(self) -> float:
        return self.original.solution_error

    @property
    def multipliers(self) -> Array:
        return self.original.multipliers

    @property
    def lipschitz(self) -> Real:
        return self.original.lipschitz

    @property
    def constraint_lipschitz(self) -> Array:
        return self.original.constraint_lipschitz

    @property
    def lagrangian_gradient(self) -> Array:
        return np.append(self.original.lagrangian_gradient, self.multipliers)

    @property
    def lagrangian_hessian(self) -> Array:
        return np.pad(self.original.lagrangian_hessian, (0, len(self._zeros)))

    @property
    def hessian_lipschitz(self) -> float:
        return self.original.hessian_lipschitz

    @property
    def twice_differentiable(self) -> bool:
        return self.original.twice_differentiable

    @property
    def has_convex_lagrangian(self) -> bool:
        return self.original.has_convex_lagrangian

    def defect(self) -> Real:
        return self.original.defect() if self.original.inequalities else 1


@dataclass(frozen=True, eq=False)
class Fading(KuhnTuckerProblem):
    """This problem has one constraint, which fades along the plane on which it is 0. All that plane solves it.

    A shift along the plane only multiplies g by a number, which leaves the barrier-projective flow as it is.
    """

    formula = (
        "minimise f = 0 subject to g = exp(−⟨rates, y⟩)·(c₁h + c₂h² + c₃h³) = 0, "
        "where x = (y, h) and cubic = (c₁, c₂, c₃)"
    )
    rates: Array
    cubic: Array

    def __post_init__(self) -> None:
        c1, c2, c3 = self.cubic
        if not (self.rates.any() and c2 * c2 < 4 * c1 * c3):  # so X is the plane h = 0, and g_x is nowhere 0
            raise ValueError("a fading constraint needs a rate that is not 0, and a cubic with one real root")

    inequalities = False
    twice_differentiable = True
    has_convex_lagrangian = True
    lipschitz = 0.0
    region = Space()

    @cached_property
    def solution(self) -> Array:
        return like(np.zeros(len(self.rates) + 1), self.rates)

    @property
    def multipliers(self) -> Array:
        return self.solution[:1]

    def value(self, x: Array) -> Real:
        return 0 * x.T[0]

    def gradient(self, x: Array) -> Array:
        return 0 * x

    @by_rows
    def constraints(self, x: Array) -> Array:
        (c1, c2, c3), h = self.cubic, x[-1:]
        return np.asarray(np.exp(-self.rates @ x[:-1]) * h * (c1 + h * (c2 + h * c3)))

    @by_rows
    def jacobian(self, x: Array) -> Array:
        (c1, c2, c3), h = self.cubic, x[-1:]
        across = np.exp(-self.rates @ x[:-1]) * (c1 + h * (2 * c2 + h * 3 * c3))
        return np.append(-self.rates * self.constraints(x), across)[None]

    @property
    def constraint_lipschitz(self) -> Array:
        """Returns the size of g_xx at x*, which sets the scale of rounding errors. No constant holds on all of ℝⁿ."""
        c1, c2, _ = np.abs(floats(self.cubic))
        return np.array([2 * c2 + c1 * norm(floats(self.rates))])

    @property
    def lagrangian_hessian(self) -> Array:
        return np.zeros((len(self.solution),) * 2)

    def defect(self) -> Real:
        return 0
