"""Writes a user's problem around its solution, as the planted problems of each paper's experiments are.

A computed solution misses the optimality conditions by a little. So the objective gets a linear term, and each binding
constraint is moved, by that little. The solution of the problem that is checked is then exact, however badly
conditioned it is, and `KktPoint.residual` says how far that problem is from the user's.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from generators.convex_program.programs import Constraints, ConvexProgram
from generators.equilibrium.goals import Equilibrium
from generators.equilibrium.quadratic import QuadraticEquilibrium
from generators.functions import Smooth
from generators.kuhn_tucker.problems import KuhnTuckerProblem, WithSlacks
from generators.minimisation import Minimisation
from generators.numerics.batches import by_rows
from generators.numerics.precise import Array, Real
from generators.numerics.tolerance import KINK
from generators.problem import SmoothProblem
from generators.sets import Region
from lyapcheck.problems.constants import Constants
from lyapcheck.problems.differences import Map
from lyapcheck.problems.function import UserFunction
from lyapcheck.problems.solutions import KktPoint, lagrangian_hessian
from lyapcheck.problems.statement import Sides, UserProgram

_ON_SIDE = 1e-11


@dataclass(frozen=True, eq=False)
class OwnSmooth(Smooth):
    """This is a user's objective with a planted gradient at the centre. A quadratic needs no `function`."""

    function: UserFunction | None = None
    bounds: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def _tangent(self) -> tuple[float, Array]:
        assert self.function
        return self.function.values(self.centre)[0], self.function.jacobian(self.centre)[0]

    @by_rows
    def value(self, x: Array) -> Real:
        if not self.function:
            return super().value(x)
        return self.function.values(x)[0] + (self.slope - self._tangent[1]) @ (x - self.centre)

    @by_rows
    def gradient(self, x: Array) -> Array:
        if not self.function:
            return super().gradient(x)
        return np.asarray(self.function.jacobian(x)[0] - self._tangent[1] + self.slope)

    def hessian_at(self, x: Array) -> Array:
        return self.function.hessians(x)[0] if self.function else self.hessian

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        identity = np.eye(len(self.centre))
        return self.bounds[0] * identity, self.bounds[1] * identity

    @property
    def twice_differentiable(self) -> bool:
        return not self.function or bool(self.function.given_hessians)


@dataclass(frozen=True, eq=False)
class OwnConstraints(Constraints):
    """These are a user's constraints with planted values at the centre. Quadratics need no `sides`."""

    sides: Sides | None = None
    centre: Array = field(default_factory=lambda: np.zeros(0))
    bounds: Array = field(default_factory=lambda: np.zeros((2, 0)))

    @cached_property
    def _at_centre(self) -> Array:
        assert self.sides
        return self.sides.values(self.centre)

    @by_rows
    def values(self, e: Array) -> Array:
        return self.sides.values(self.centre + e) - self._at_centre + self.levels if self.sides else super().values(e)

    @by_rows
    def jacobian(self, e: Array) -> Array:
        return self.sides.jacobian(self.centre + e) if self.sides else super().jacobian(e)

    @cached_property
    def curvature(self) -> tuple[Array, Array]:
        return self.bounds[0], self.bounds[1]

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        if not self.sides:
            return super().hessian_bounds
        lower, upper = self.bounds[:, :, None, None] * np.eye(len(self.centre))
        return lower, upper


@dataclass(frozen=True, eq=False)
class OwnMinimisation(Minimisation):
    portable = False

    @property
    def solution_is_global(self) -> bool:
        return bool(self.strong_convexity >= 0)


@dataclass(frozen=True, eq=False)
class OwnConvexProgram(ConvexProgram):
    portable = False

    @property
    def is_convex(self) -> bool:
        """Tells whether the objective is convex. A program gets this view only if its constraints are."""
        return bool(self.strong_convexity >= 0)


@dataclass(frozen=True, eq=False)
class OwnKuhnTucker(SmoothProblem, KuhnTuckerProblem):
    portable = False
    objective: Smooth
    g: Constraints
    region: Region
    multipliers: Array
    inequalities: bool
    normal: Array
    hessian: Array
    is_quadratic: bool

    def constraints(self, x: Array) -> Array:
        return self.g.values(x - self.solution)

    def jacobian(self, x: Array) -> Array:
        return self.g.jacobian(x - self.solution)

    @property
    def constraint_lipschitz(self) -> Array:
        return self.g.curvature[1]

    @property
    def lagrangian_gradient(self) -> Array:
        return self.normal

    @property
    def lagrangian_hessian(self) -> Array:
        return self.hessian

    @property
    def hessian_lipschitz(self) -> float:
        return 0.0 if self.is_quadratic else np.inf

    @cached_property
    def twice_differentiable(self) -> bool:
        """Tells whether the gap between one-sided second differences at x* shrinks with the step."""
        if self.is_quadratic:
            return True

        def gradients(e: Array) -> Array:
            return np.vstack([self.gradient(self.solution + e), self.jacobian(self.solution + e)])

        def gaps(step: float) -> Array:
            sums = [gradients(e) + gradients(-e) - 2 * here for e in step * np.eye(len(self.solution))]
            return np.asarray(np.abs(sums).max(axis=(0, 2)) / step)

        here = gradients(0 * self.solution)
        sizes = np.append(self.lipschitz, self.constraint_lipschitz) + np.abs(here).max(axis=1)
        return bool((gaps(2.0**-9) <= gaps(2.0**-6) / 2 + KINK * sizes).all())

    @cached_property
    def has_convex_lagrangian(self) -> bool:
        if self.is_quadratic:
            return bool(Smooth(self.solution, self.normal, self.hessian).curvature[0] >= 0)
        return bool(self.objective.curvature[0] >= np.abs(self.multipliers) @ self.constraint_lipschitz)


@dataclass(frozen=True, eq=False)
class OwnSlacks(WithSlacks):
    """This adds slack variables to those of a user's constraints that are inequalities."""

    portable = False
    columns: Array
    """This is the Jacobian of the constraints in the slacks."""

    @cached_property
    def _zeros(self) -> Array:
        return np.zeros(self.columns.shape[1])

    @by_rows
    def constraints(self, x: Array) -> Array:
        return np.asarray(self.original.constraints(x[: self.split]) + self.columns @ x[self.split :])

    @by_rows
    def jacobian(self, x: Array) -> Array:
        return np.hstack([self.original.jacobian(x[: self.split]), self.columns])

    @cached_property
    def solution(self) -> Array:
        x = self.original.solution
        return np.append(x, np.abs(self.original.constraints(x)) @ self.columns)

    @property
    def lagrangian_gradient(self) -> Array:
        return np.append(self.original.lagrangian_gradient, self.multipliers @ self.columns)


@dataclass(frozen=True, eq=False)
class Planted:
    """This builds the planted problems of each kind from a user's program and its solution."""

    program: UserProgram
    solution: KktPoint
    constants: Constants

    @cached_property
    def _all(self) -> Sides:
        return self.program.sides(bounds=True)

    @cached_property
    def _binds(self) -> Array:
        x, sides = self.solution.x, self._all
        size = np.abs(sides.jacobian(x)) @ (1 + np.abs(x))
        return np.asarray(sides.equal | (np.abs(sides.values(x)) <= _ON_SIDE * size) | (sides.values(x) > 0))

    @cached_property
    def _multipliers(self) -> Array:
        """Returns the multipliers, with 0 for each whose term is only rounding beside the other terms."""
        x, u = self.solution.x, self.solution.multipliers
        forces = np.abs(u) * np.linalg.norm(self._all.jacobian(x), axis=1)
        noise = _ON_SIDE / 100 * (forces.max(initial=0) + self.constants.lipschitz.value * (1 + np.abs(x).max()))
        return np.where(self._binds & (forces > noise), u, 0.0)

    @cached_property
    def x(self) -> Array:
        """Returns the solution, moved exactly onto its active bounds."""
        x, m, sides = self.solution.x.copy(), len(self.program.low), self._all
        held = self._binds & (sides.index >= m)
        x[sides.index[held] - m] = sides.limits[held]
        return x

    def _force(self, sides: Array) -> Array:
        return np.asarray(0.0 - (self._multipliers * sides) @ self._all.jacobian(self.x))

    def _objective(self, slope: Array) -> Smooth:
        function, L, ell = self.program.objective, self.constants.lipschitz, self.constants.convexity
        level, n = self.program.value(self.x), len(slope)
        hessian = function.quadratic.hessians[0] if function.quadratic else np.zeros((n, n))
        if self.program.file:
            return Smooth(self.x, slope, hessian, None, level)
        own = None if function.quadratic else function
        return OwnSmooth(self.x, slope, hessian, None, level, own, (ell.value, L.value))

    def _constraints(self, sides: Sides) -> tuple[Constraints, Array]:
        """Returns these sides as constraints, and a mask of them among all the sides."""
        chosen, curved, rows = np.isin(self._all.index, sides.index), self.program.curved, self.constants.rows
        levels, hessians = np.where(self._binds[chosen], 0.0, sides.values(self.x)), None
        bounds, slopes = np.zeros((2, len(levels))), sides.jacobian(self.x)
        if curved and rows and self.constants.row_lipschitz:
            bounds[1] = sides.spread(self.constants.row_lipschitz.value)
            if quadratic := curved.quadratic:
                hessians = sides.signs[:, None, None] * sides.spread(quadratic.hessians)
                bounds[0] = np.where(sides.signs > 0, sides.spread(rows.least), -sides.spread(rows.greatest))
        own = sides if curved and not curved.quadratic else None
        return OwnConstraints(levels, slopes, hessians, None, own, self.x, bounds), chosen

    def minimisation(self) -> Minimisation:
        """Returns a program with no curved rows as a minimisation on a simple set."""
        p, sides = self.program, self._all
        values, low, high = p.rows(self.x), p.low.copy(), p.high.copy()
        for limits, side in ((high, sides.signs > 0), (low, (sides.signs < 0) | sides.equal)):
            moved = sides.index[self._binds & side & (sides.index < len(values))]
            limits[moved] = values[moved]
        objective = self._objective(self._force(np.ones(len(sides.index))))
        return OwnMinimisation(objective, replace(p, low=low, high=high).region)

    def convex_program(self, sides: Sides, region: Region, slater: Array) -> ConvexProgram:
        g, chosen = self._constraints(sides)
        return OwnConvexProgram(self._objective(self._force(~chosen)), g, region, self._multipliers[chosen], slater)

    def kuhn_tucker(self, *, inequalities: bool) -> KuhnTuckerProblem:
        p, sides = self.program, self.program.sides()
        g, chosen = self._constraints(sides)
        u, objective = self._multipliers[chosen], self._objective(self._force(np.ones(len(chosen))))
        is_quadratic = bool(p.objective.quadratic and (not p.curved or p.curved.quadratic))
        hessian = lagrangian_hessian(sides, self.x, u)
        return OwnKuhnTucker(objective, g, p.box, u, inequalities, self._force(~chosen), hessian, is_quadratic)


@dataclass(frozen=True, eq=False)
class OwnAffine(QuadraticEquilibrium):
    """This is a user's affine equilibrium problem. A declared constant replaces the one that the matrix gives."""

    portable = False
    declared: dict[str, float] = field(default_factory=dict)
    floored: bool = field(default=True, kw_only=True)

    @cached_property
    def lipschitz(self) -> Real:
        return max(self.declared.get("lipschitz", 0.0), float(np.linalg.norm(self.coupling, 2)))

    @cached_property
    def sharpness(self) -> Real:
        return self.declared.get("sharpness") or (self._corner() if self._whole_bend >= 0 else 0.0)

    @property
    def growth(self) -> Real:
        return self.declared.get("growth") or super().growth


@dataclass(frozen=True, eq=False)
class OwnEquilibrium(Equilibrium):
    portable = False
    function: Map
    centre: Array
    slope: Array
    region: Region
    constants: Constants
    declared: dict[str, float]

    @cached_property
    def _at_centre(self) -> Array:
        return self.function(self.centre)

    @by_rows
    def operator(self, v: Array) -> Array:
        return np.asarray(self.function(v) - self._at_centre + self.slope)

    @property
    def solution(self) -> Array:
        return self.centre

    @property
    def lipschitz(self) -> Real:
        return self.constants.lipschitz.value

    @property
    def skew(self) -> bool:
        return bool(self.constants.convexity.value >= 0)

    @property
    def sharpness(self) -> Real:
        return self.declared.get("sharpness", 0.0)

    @property
    def growth(self) -> Real:
        return self.declared.get("growth", max(self.constants.convexity.value, 0.0))
