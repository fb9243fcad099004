"""Defines four convex constraints in the plane whose linearisations carry a point around the unit circle for ever.

The plane is ℂ. We want the step from each u on the circle to its linearised constraints to be χu. With
p + ic = −1/χ, that is Newton's step for r^p·exp(−cθ), which is convex for p > 1 but has no single value. So each
constraint is its envelope of tangent planes along one quarter of the circle. docs/improvements.md has the proof.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from generators.numerics.batches import by_rows
from generators.numerics.precise import Array, Real, floats, inexact, like
from generators.problem import Problem
from generators.sets import Space

QUARTER, TURNS = math.pi / 2, (1, 1j, -1, -1j)
CENTRE, STIFFNESS = 0.1j, 200
"""These define the penalty that hides a constraint behind its quarter. Its disc has 1 and −1 on its edge."""


@dataclass(frozen=True, eq=False)
class Whirl(Problem):
    formula = (
        "minimise 0 in the plane, subject to four convex constraints for which the step from each u of the unit "
        "circle to their linearisations is χu, where χ = β₄s⁴ + β₃s³ + β₂s² + s at s = i·frequency"
    )
    beta2: float
    beta3: float
    beta4: float
    frequency: float

    region, is_convex, lipschitz, strong_convexity = Space(), True, 0.0, 0.0

    def __post_init__(self) -> None:
        if not (self._power.real > 1 and self._power.imag > 0):
            raise ValueError("χ must lie inside the circle on the diameter from −1 to 0, above its centre")

    @cached_property
    def _power(self) -> complex:
        """Returns the complex exponent p + ic = −1/χ."""
        return -1 / complex(np.polyval(floats([self.beta4, self.beta3, self.beta2, 1, 0]), 1j * float(self.frequency)))

    @cached_property
    def _depth(self) -> float:
        """Returns a δ such that the envelope has a Lipschitz gradient wherever it is above −δ."""
        p, c = self._power.real, self._power.imag
        return (p - 1) * math.exp(-c * QUARTER) / (2 * (1 + c**2))

    def _envelope(self, z: complex) -> tuple[float, complex]:
        """Returns the envelope S of the planes exp(−cθ)(1 − p + Re((p + ic)z·exp(−iθ))), and its gradient."""
        a, (p, c) = self._power, (self._power.real, self._power.imag)
        size, angle = cmath.polar(a * z * (c + 1j))
        touching = [0, QUARTER]
        if size > c * (p - 1):  # a plane in between is highest where size·cos(angle − θ) = c(p − 1)
            touching.append(min((angle - math.acos(c * (p - 1) / size)) % (2 * math.pi), QUARTER))
        slopes = [cmath.exp((1j - c) * theta) * a.conjugate() for theta in touching]
        heights = [math.exp(-c * t) * (1 - p) + (m.conjugate() * z).real for t, m in zip(touching, slopes, strict=True)]
        return max(zip(heights, slopes, strict=True), key=lambda plane: plane[0])

    def _first(self, z: complex) -> tuple[float, complex]:
        """Returns ψ(S) plus the penalty, and its gradient. ψ(S) is S from 0 up, and bends to a constant below −δ."""
        height, slope = self._envelope(z)
        fraction = min(max(1 + height / self._depth, 0), 1)
        beyond = max(abs(z - CENTRE) - abs(1 - CENTRE), 0)
        push = STIFFNESS * beyond * (z - CENTRE) / abs(z - CENTRE) if beyond else 0
        return max(height, 0) + self._depth * (fraction**2 - 1) / 2 + STIFFNESS * beyond**2 / 2, fraction * slope + push

    @by_rows
    def _all(self, x: Array) -> Array:
        return inexact(like(_values_and_slopes(self, complex(*floats(x))), x))

    def constraints(self, x: Array) -> Array:
        return self._all(x)[..., 0]

    def jacobian(self, x: Array) -> Array:
        return self._all(x)[..., 1:]

    @property
    def constraint_lipschitz(self) -> Array:
        return np.full(4, STIFFNESS + 2 * abs(self._power) ** 2 / self._depth)

    def value(self, x: Array) -> Real:
        return 0 * x.T[0]

    def gradient(self, x: Array) -> Array:
        return 0 * x

    @property
    def solution(self) -> Array:
        return np.array([0 * self.frequency] * 2)

    slater = solution

    @property
    def multipliers(self) -> Array:
        return np.zeros(4)

    def is_strictly_feasible(self, x: Array) -> bool:
        return bool((self.constraints(x) < 0).all())

    def defect(self) -> Real:
        return 0 if self.is_strictly_feasible(self.solution) else 1


@lru_cache(maxsize=1)
def _values_and_slopes(whirl: Whirl, z: complex) -> list[list[float]]:
    """Returns each constraint's value and gradient. It is cached, since a method asks for both at each point."""
    found = [(turn, *whirl._first(z / turn)) for turn in TURNS]
    return [[value, (turn * slope).real, (turn * slope).imag] for turn, value, slope in found]
