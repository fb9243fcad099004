"""Defines problems of finding a v* that minimises Φ(v*, ·) on a set Ω. Their operator is F(v) = ∇_w Φ(v, v).

Equation numbers are those of A. S. Antipin, On differential prediction-type gradient methods for computing fixed
points of extremal mappings. The *gap* at w is Φ(w, w) − Φ(w, v*).

The paper assumes that Φ(v, ·) has a minimum on Ω for every v in Ω. Where a formula has none, a *floored* Φ takes
its place. Choose a level between its infimum and its values at v, at v* and at the solution nearest to v, and
level Φ(v, ·) off below that, convexly and smoothly. The minimum then exists. F, the solutions and the sign of
every gap stay the same, and so does the gap for those two solutions. (2.4) and the form (3.1) may be lost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from generators.functions import Smooth
from generators.geometry import depth, least_slope
from generators.numerics.batches import by_rows, dots
from generators.numerics.precise import Array, Real, eigenvalues, floats, spectral_norm
from generators.numerics.tolerance import ROUNDING
from generators.problem import Problem
from generators.sets import Box, Product, Region


@dataclass(frozen=True, eq=False)
class Equilibrium(Problem):
    """This is an equilibrium problem. A subclass gives at least `operator`, `region`, `solution` and `lipschitz`.

    A constant of 0, or a property that is False, means that nothing is promised.
    """

    floored = True
    """This says whether Φ is floored where it needs it. An operator alone leaves Φ to our choice."""

    def operator(self, v: Array) -> Array:
        raise NotImplementedError

    def goal(self, v: Array, w: Array) -> Real:
        """Returns Φ(v, w), before any floor."""
        return dots(self.operator(v), w - v)

    @property
    def attains(self) -> bool | None:
        """Tells whether `goal` has a minimum over w in Ω, for every v in Ω. It returns None if that is not known."""
        return self.region.bounded or None

    @property
    def has_minima(self) -> bool | None:
        """Tells whether Φ(v, ·), with its floor, has a minimum on Ω for every v in Ω."""
        return self.floored or self.attains

    @property
    def lipschitz_everywhere(self) -> Real:
        """Returns the Lipschitz constant of F on ℝⁿ, whereas `lipschitz` need hold on Ω only."""
        return self.lipschitz

    @property
    def sharpness(self) -> Real:
        """Returns the γ of (5.5): on Ω, the gap is at least γ|w − v*|."""
        return 0.0

    @property
    def growth(self) -> Real:
        """Returns the γ of (6.1): on Ω, the gap is at least γ|w − v*|²."""
        return 0.0

    @property
    def convex(self) -> bool:
        """Tells whether Φ(v, w) is convex in w."""
        return True

    @property
    def skew(self) -> bool:
        """Tells whether (2.4) holds. For the Φ of an operator alone, that is whether F is monotone."""
        return False

    @property
    def set_growth(self) -> Real:
        """Returns the γ of (2.14) with ν = 1: as `growth`, for the solution that is nearest to w."""
        return self.growth

    @property
    def stable(self) -> bool:
        """Tells whether (1.4) holds: the gap is at least 0 on Ω, for every solution."""
        return bool(self.skew or self.sharpness > 0 or self.growth > 0)

    def regularity(self, radius: float) -> tuple[float, float]:
        """Returns σ and δ, for a stable solution inside Ω, up to this distance from it.

        Within the affine hull of Ω, F is at least σ times the distance from the solutions, and Ω holds the ball of
        radius δ around v*.
        """
        return 0.0, 0.0

    def nearest_solution(self, v: Array) -> Array:
        """Returns a solution, which is the nearest to v wherever one of the constants above is positive."""
        return self.solution

    def defect(self) -> Real:
        return self.stationarity(self.operator(self.solution))

    def _corner(self) -> float:
        """Returns the sharpness γ of (5.5), for a problem whose gap is at least its linear part."""
        slope = least_slope(self.region, self.solution, self.operator(self.solution))
        noise = ROUNDING * float(np.abs(floats(self.operator(self.solution))).max())
        return slope if noise < slope < math.inf else 0.0

    def _least(self, matrix: Array) -> Real:
        """Returns the least eigenvalue of the matrix's symmetric part, or 0 if that is only rounding."""
        least = eigenvalues((matrix + matrix.T) / 2)[0][0]
        return least if abs(least) > ROUNDING / 16 * self.lipschitz else 0 * least


def least_singular_value(matrix: Array, rank: int) -> float:
    """Returns the least of the `rank` largest singular values, or 0 if that is only rounding."""
    values = np.linalg.svd(floats(matrix), compute_uv=False)
    return float(values[rank - 1]) if rank and values[rank - 1] > ROUNDING * values[0] else 0.0


@dataclass(frozen=True, eq=False)
class Saddle(Equilibrium):
    formula = (
        "Φ(v, w) = L(z, p) − L(x, y) for v = (x, p) and w = (z, y), where L(x, p) = first(x) − second(p) + "
        "⟨p − p*, coupling·(x − x*)⟩; x* and p* are the functions' centres"
    )
    first: Smooth
    second: Smooth
    coupling: Array
    first_set: Region
    second_set: Region
    floored: bool = field(default=False, kw_only=True)

    skew = True

    @cached_property
    def region(self) -> Region:
        return Product(self.first_set, self.second_set, len(self.first.centre))

    def lagrangian(self, x: Array, p: Array) -> Real:
        bilinear = dots((p - self.second.centre).dot(self.coupling), x - self.first.centre)
        return self.first.value(x) - self.second.value(p) + bilinear

    @cached_property
    def _affine(self) -> tuple[Array, Array]:
        """Returns F at the solution, and its matrix without the ridges."""
        f, h = self.first, self.second
        return np.concatenate([f.slope, h.slope]), np.block([[f.hessian, self.coupling.T], [-self.coupling, h.hessian]])

    def operator(self, v: Array) -> Array:
        (slope, matrix), k, e = self._affine, len(self.first.centre), v - self.solution
        value: Array = slope + e.dot(matrix.T)
        if self.first.ridges:
            value[..., :k] += self.first.ridges.gradient(e[..., :k])
        if self.second.ridges:
            value[..., k:] += self.second.ridges.gradient(e[..., k:])
        return value

    def goal(self, v: Array, w: Array) -> Real:
        k = len(self.first.centre)
        return self.lagrangian(w[..., :k], v[..., k:]) - self.lagrangian(v[..., :k], w[..., k:])

    @property
    def attains(self) -> bool | None:
        parts = (self.first, self.first_set), (self.second, self.second_set)
        return all(function.curvature[0] > 0 or region.bounded for function, region in parts) or None

    @cached_property
    def solution(self) -> Array:
        return np.concatenate([self.first.centre, self.second.centre])

    @cached_property
    def lipschitz(self) -> Real:
        """Returns the Lipschitz constant of F for quadratic functions, and otherwise a bound on it."""
        f, h = self.first, self.second
        if f.ridges or h.ridges:
            return max(f.lipschitz, h.lipschitz) + spectral_norm(self.coupling)
        return spectral_norm(self._affine[1])

    @property
    def convex(self) -> bool:
        return bool(min(self.first.curvature[0], self.second.curvature[0]) >= 0)

    @cached_property
    def sharpness(self) -> Real:
        return self._corner() if self.convex else 0.0

    @property
    def growth(self) -> Real:
        return max(min(self.first.curvature[0], self.second.curvature[0]) / 2, 0.0)


@dataclass(frozen=True, eq=False)
class Swirl(Equilibrium):
    """This operator is a rotation whose speed depends on the distance from the solution, so it is not monotone."""

    formula = (
        "F(v) = slope + pull·e + h(frequency·|e|)·(spin − spinᵀ)·e, where e = v − centre, and h(s) is sin(s)/s if "
        "the swirl reverses, and 1/(1 + s²) if not"
    )
    centre: Array
    slope: Array
    region: Region
    pull: float
    spin: Array
    frequency: float
    reverses: bool = False

    @cached_property
    def _rotation(self) -> Array:
        return np.asarray(self.spin - self.spin.T)

    @by_rows
    def operator(self, v: Array) -> Array:
        e = v - self.centre
        square = self.frequency**2 * e.dot(e)
        speed = np.sin(square**0.5) / square**0.5 if self.reverses and square else 1 / (1 + square)
        return self.slope + self.pull * e + speed * self._rotation.dot(e)  # type: ignore[no-any-return]

    @property
    def solution(self) -> Array:
        return self.centre

    @cached_property
    def lipschitz(self) -> Real:
        """Returns a bound, which is exact for a pull of 0: both h(s) and the derivative of s·h(s) lie in [−1, 1]."""
        return abs(self.pull) + spectral_norm(self._rotation)

    @cached_property
    def sharpness(self) -> Real:
        return self._corner() if self.pull >= 0 else 0.0

    @property
    def growth(self) -> Real:
        return max(self.pull, 0.0)

    @property
    def _is_slowed_rotation(self) -> bool:
        """Tells whether F is a positive multiple of a monotone operator, and so shares its solutions and (1.4)."""
        return not (self.reverses or self.pull or self.slope.any())

    @property
    def stable(self) -> bool:
        return self._is_slowed_rotation or super().stable

    def regularity(self, radius: float) -> tuple[float, float]:
        if not self._is_slowed_rotation:
            return 0.0, 0.0
        least = least_singular_value(self._rotation, len(self.centre))
        return least / (1 + (float(self.frequency) * radius) ** 2), depth(self.region, self.centre)


@dataclass(frozen=True, eq=False)
class Extended(Equilibrium):
    """This problem equals another one on Ω, and has a steeper operator outside it."""

    formula = "F(v) is the inner problem's operator, plus outside·(v − π(v)), which is 0 on the set"
    inner: Equilibrium
    outside: Array

    @property
    def region(self) -> Region:
        return self.inner.region

    def operator(self, v: Array) -> Array:
        return self.inner.operator(v) + (v - self.project(v)).dot(self.outside.T)  # type: ignore[no-any-return]

    def goal(self, v: Array, w: Array) -> Real:
        return self.inner.goal(v, w) + dots((v - self.project(v)).dot(self.outside.T), w - v)

    @property
    def attains(self) -> bool | None:
        return self.inner.attains

    @property
    def has_minima(self) -> bool | None:
        return self.inner.has_minima

    @property
    def solution(self) -> Array:
        return self.inner.solution

    @property
    def lipschitz(self) -> Real:
        return self.inner.lipschitz

    @cached_property
    def lipschitz_everywhere(self) -> Real:
        return self.inner.lipschitz_everywhere + spectral_norm(self.outside)

    @property
    def growth(self) -> Real:
        return self.inner.growth

    @property
    def convex(self) -> bool:
        return self.inner.convex

    @property
    def stable(self) -> bool:
        return self.inner.stable

    def defect(self) -> Real:
        return self.inner.defect()


@dataclass(frozen=True, eq=False)
class Kinked(Equilibrium):
    formula = "on [−2, 2], F(v) = gentle·v up to the kink, and has the steep slope beyond it"
    gentle: float
    steep: float
    kink: float

    skew = True

    def __post_init__(self) -> None:
        if not (0 < self.gentle <= self.steep and self.kink >= 0):
            raise ValueError("the slopes must be positive and rise, at a kink that is not negative")

    @cached_property
    def region(self) -> Region:
        return Box(self.solution - 2, self.solution + 2)

    def operator(self, v: Array) -> Array:
        return np.asarray(self.gentle * v + (self.steep - self.gentle) * np.maximum(v - self.kink, 0 * v))

    @property
    def solution(self) -> Array:
        return np.array([0 * self.kink])

    @property
    def lipschitz(self) -> Real:
        return self.steep

    @property
    def growth(self) -> Real:
        return self.gentle
