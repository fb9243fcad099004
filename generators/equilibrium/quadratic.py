"""Defines equilibrium problems with an affine operator: quadratic equilibria, and two-person linear games."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from generators.equilibrium.goals import Equilibrium, least_singular_value
from generators.geometry import depth, lowest, recedes
from generators.numerics.batches import dots
from generators.numerics.precise import Array, Real, floats, like, spectral_norm
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball, Box, Polyhedron, Region, Space


@dataclass(frozen=True, eq=False)
class Affine(Equilibrium):
    """This is the problem (3.1), written around its solution: M is `coupling`, N `hessian`, and F(v*) `slope`."""

    centre: Array
    slope: Array
    floored: bool = field(default=False, kw_only=True)

    if TYPE_CHECKING:

        @property
        def coupling(self) -> Array: ...

        @property
        def hessian(self) -> Array | None: ...

    @cached_property
    def _hessian(self) -> Array:
        return 0 * self.coupling if self.hessian is None else self.hessian

    @cached_property
    def _matrix(self) -> Array:
        return np.asarray(self.coupling + self._hessian)

    def operator(self, v: Array) -> Array:
        return self.slope + (v - self.centre).dot(self._matrix.T)  # type: ignore[no-any-return]

    def goal(self, v: Array, w: Array) -> Real:
        e = w - self.centre
        return dots(e.dot(self._hessian.T) / 2 + (v - self.centre).dot(self.coupling.T) + self.slope, e)

    @cached_property
    def attains(self) -> bool | None:
        """Tells whether Φ(v, ·) has a minimum. It does unless it falls along a ray on which N is 0 (Frank and Wolfe).

        We try the rays along the axes. On a box they span all such rays, if N is definite on its other open axes.
        """
        region, axes = self.region, np.eye(len(self.centre))
        if region.bounded or self._least(self._hessian) > 0:
            return True
        is_flat = (self._hessian == 0).all(axis=0)
        slope, coupling = floats(self.slope), floats(self.coupling)
        is_sure = isinstance(region, Space | Box)
        for ray in (ray for ray in (*axes[is_flat], *-axes[is_flat]) if recedes(region, ray)):
            least = slope @ ray + lowest(region, self.centre, ray @ coupling)
            if least < -(ROUNDING**0.5) * (abs(slope @ ray) + np.abs(ray @ coupling).sum()):
                return False
            is_sure &= least >= 0
        bent = ~is_flat & [recedes(region, axis) or recedes(region, -axis) for axis in axes]
        return bool(is_sure and (not bent.any() or self._least(self._hessian[np.ix_(bent, bent)]) > 0)) or None

    @property
    def solution(self) -> Array:
        return self.centre

    @cached_property
    def lipschitz(self) -> Real:
        return spectral_norm(self._matrix)

    @cached_property
    def convex(self) -> bool:
        return bool((self._hessian == self._hessian.T).all() and self._least(self._hessian) >= 0)

    @cached_property
    def skew(self) -> bool:
        return bool(self._least(self.coupling) >= 0)

    @cached_property
    def _ignored(self) -> Array:
        return np.asarray((self.coupling == 0).all(axis=0) & (self._hessian == 0).all(axis=0) & (self.slope == 0))

    @cached_property
    def free(self) -> Array:
        """Returns the variables that F ignores, where the set lets each move on its own. They span the solutions."""
        return np.asarray(self._ignored & isinstance(self.region, Space | Box))

    def _bend(self, variables: Array) -> Real:
        """Returns a lower bound on ⟨(M + N/2)e, e⟩/|e|², over the e that point into Ω and move only these variables."""
        form = (self.coupling + self.coupling.T + self._hessian) / 2
        forms = [form]
        if isinstance(self.region, Box):  # at a corner, the signs of the e_i are known, and so some terms' signs
            signs = 1 * (self.region.lower == self.centre) - (self.region.upper == self.centre)
            helps = (np.outer(signs, signs) * form > 0) & ~np.eye(len(form), dtype=bool)
            forms += [form * ~helps] if helps.any() else []
        return max(self._least(f[np.ix_(variables, variables)]) for f in forms) if variables.any() else 0.0

    @cached_property
    def _whole_bend(self) -> Real:
        return self._bend(np.ones(len(self.centre), dtype=bool))

    @cached_property
    def sharpness(self) -> Real:
        return self._corner() if self._whole_bend >= 0 else 0.0

    @property
    def growth(self) -> Real:
        return max(self._whole_bend, 0.0)

    @cached_property
    def set_growth(self) -> Real:
        return max(self._bend(~self.free), 0.0) if self.free.any() else self.growth

    def regularity(self, radius: float) -> tuple[float, float]:
        if self.slope.any() or not self.skew:
            return 0.0, 0.0
        return least_singular_value(self._matrix, int((~self.free).sum())), depth(self.region, self.centre)

    def nearest_solution(self, v: Array) -> Array:
        ball, ignored = self.region, self._ignored
        if isinstance(ball, Ball) and ignored.any() and not self.slope.any():  # the solutions are a slice of it
            middle = np.where(ignored, ball.centre, self.centre)
            radius = abs(ball.radius**2 - (middle - ball.centre) @ (middle - ball.centre)) ** 0.5
            return Ball(middle, radius).project(np.where(ignored, v, self.centre))
        return np.where(self.free, self.project(v), self.centre) if self.free.any() else self.centre


@dataclass(frozen=True, eq=False)
class QuadraticEquilibrium(Affine):
    formula = "Φ(v, w) = ⟨½·hessian·e + coupling·(v − centre) + slope, e⟩, where e = w − centre; v* is the centre"
    region: Region
    coupling: Array
    hessian: Array | None = None


@dataclass(frozen=True, eq=False)
class Normalised(QuadraticEquilibrium):
    """This problem's Φ is constant on the diagonal. Adding a function of v alone changes no solution, and no gap."""

    formula = (
        "Φ(v, w) = Ψ(v, w) − Ψ(v, v) + level, where Ψ(v, w) = ⟨½·hessian·e + coupling·(v − centre) + slope, e⟩ "
        "and e = w − centre; v* is the centre"
    )
    level: float = 0.0

    def goal(self, v: Array, w: Array) -> Real:
        return super().goal(v, w) - super().goal(v, v) + self.level

    @property
    def greatest_level(self) -> Real:
        """Returns a level up to which (2.1) holds. Its left side is 2·level − ⟨M(w − v), w − v⟩."""
        if self.skew:
            return 0.0
        if not (isinstance(self.region, Box) and self.region.bounded):
            return -np.inf
        diagonal = self.region.upper - self.region.lower
        return self._least(self.coupling) * (diagonal @ diagonal) / 2


@dataclass(frozen=True, eq=False)
class LinearGame(Affine):
    """This is the two-person linear game (3.7), with the signs of (3.8)."""

    formula = (
        "x ≥ 0 minimises ⟨payoffᵀp − c, x⟩ with first_rows·x ≤ b, and p ≥ 0 minimises ⟨b − payoff·x, p⟩ with "
        "second_rows·p ≥ c; b and c are such that the two gradients make up the slope when (x, p) is the centre"
    )
    payoff: Array
    first_rows: Array
    second_rows: Array

    hessian = None

    @cached_property
    def coupling(self) -> Array:
        m, n = self.payoff.shape
        return like(np.block([[np.zeros((n, n)), self.payoff.T], [-self.payoff, np.zeros((m, m))]]), self.payoff)

    @cached_property
    def region(self) -> Region:
        m, n = self.payoff.shape
        constant = self.slope - self.coupling @ self.centre  # (−c, b)
        rows = np.block([[self.first_rows, np.zeros((m, m))], [np.zeros((n, n)), -self.second_rows], [-np.eye(m + n)]])
        upper = np.concatenate([constant[n:], constant[:n], np.zeros(m + n)])
        return Polyhedron(*(like(part, self.centre) for part in (rows, np.full(len(rows), -np.inf), upper)))
