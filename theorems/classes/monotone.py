"""Defines the Lipschitz monotone operators F. x* is a zero of F, or on a set solves F's variational inequality."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators import operators
from generators.numerics.precise import Array, Number, spectral_norm
from generators.numerics.tolerance import ROUNDING
from generators.operators import Operator
from generators.problem import Problem
from generators.sets import Region, Space
from generators.source import Source
from theorems.classes.base import Points, ProblemClass, kappa_in_words, settle_kappa
from theorems.classes.part import INWARD, Point, nearly_at_most
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most

_ROUNDS = 60
GRADIENTS = 0.2  # the share of the members that are gradients of convex functions


@dataclass(frozen=True, kw_only=True)
class Monotone(ProblemClass):
    """A member is an L-Lipschitz monotone operator. With `ell` or `kappa` = L/ℓ, it is strongly monotone."""

    kappa: Any = None
    ell: Any = None
    """Each constant is a number, a list of numbers or a range."""

    kind, oracles, offers = "operator", ("operator", "resolvent"), ("operator", "resolvent", "L", "ell")
    takes, name, symbol = Operator, "F", "F"
    is_interpolable = False

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_kappa(self)

    @property
    def text(self) -> str:
        monotone = (
            "monotone" if self.kappa is self.ell is None else f"ℓ-strongly monotone, {kappa_in_words(self.kappa)},"
        )
        return f"F is {monotone} and L-Lipschitz"

    def constants(self, L: Number) -> dict[str, Any]:
        return {"L": L, "ell": 0 * L if self.kappa is None else L / self.kappa}

    def contains(self, problem: Problem, L: float) -> bool:
        assert isinstance(problem, Operator)
        is_monotone = nearly_at_most(self.constants(L)["ell"], problem.monotonicity, L)
        return is_monotone and nearly_at_most(problem.lipschitz, L, L)

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        ell = self.constants(L)["ell"]
        if source.chance(GRADIENTS):
            return Operator(
                centre, slope, ell * np.eye(len(centre)), region, None, operators.bend(source, len(centre), L - ell)
            )
        matrix, warp = operators.monotone(source, len(centre), L - ell)
        if 0 < ell < L and not (matrix + matrix.T).any():  # a skew part adds to ℓ only in squares
            matrix = matrix * ((L + ell) / (L - ell)) ** 0.5
        return Operator(centre, slope, matrix + ell * np.eye(len(centre)), region, warp)

    def eigenvalues(self, shares: Array) -> Array:
        """Returns eigenvalues on the boundary that runs from ℓ up to the unit circle, and along the circle to 1."""
        ell = self.constants(1.0)["ell"]
        arc = np.exp(2j * np.arccos(ell) * (1 - shares))
        return np.asarray(np.where(shares < 0.5, ell + 2j * shares * (1 - ell**2) ** 0.5, arc))

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        return rotation(Operator, L * eigenvalue)

    def inward(self, problem: Problem, L: float) -> Problem:
        assert isinstance(problem, Operator)
        return problem.toward((L + self.constants(L)["ell"]) / 2, 1 if self.kappa == 1 else INWARD)

    @property
    def subclass(self) -> ProblemClass | None:
        return _Shifted(L=self.L, kappa=self.kappa, on_set=self.on_set, bounded=self.bounded, blocks=self.blocks)

    def between(self, a: Point, b: Point) -> Inequalities:
        if self.kappa is None:
            yield at_most("F is monotone", 0, (a.g - b.g) @ (a.x - b.x))
        else:
            yield at_most("F is strongly monotone", square(a.x - b.x) / self.kappa, (a.g - b.g) @ (a.x - b.x))
        yield at_most("F is Lipschitz", square(a.g - b.g), square(a.x - b.x))

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        """Fits a linear member to the points, since there may be no member that interpolates them.

        See Ryu, Taylor, Bergeling and Giselsson (2020).
        """
        (x, g, _), ell, unit = points[self.name], self.constants(1.0)["ell"], np.eye(len(centre))
        inverse, matrix = np.linalg.pinv(x, rtol=1e-4), 0 * unit
        for _ in range(_ROUNDS):  # in turn, the nearest that fits, that is monotone, and that is 1-Lipschitz
            matrix += (inverse @ (g - g[0] - x @ matrix.T)).T
            values, axes = np.linalg.eigh(matrix + matrix.T)
            left, sizes, right = np.linalg.svd(matrix - (axes * np.minimum(values / 2 - ell, 0)) @ axes.T)
            matrix = left * np.minimum(sizes, 1) @ right
        matrix -= min(0, np.linalg.eigvalsh(matrix + matrix.T)[0] / 2 - ell) * unit
        share = (1 - ell) / (spectral_norm(matrix) - ell) if spectral_norm(matrix) > 1 else 1
        return Operator(centre, L * g[0], L * (share * matrix + (1 - share) * ell * unit), region)


@dataclass(frozen=True, kw_only=True)
class _Shifted(Monotone):
    """A member is ℓI + C, where C is 1/(L − ℓ)-cocoercive. The gradients of smooth convex functions are members."""

    is_interpolable = True
    subclass = None

    def between(self, a: Point, b: Point) -> Inequalities:
        d, change = a.x - b.x, a.g - b.g
        yield at_most("F − ℓI is cocoercive", 0, (change - self.constants(1.0)["ell"] * d) @ (d - change))

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        (x, g, _), ell = points[self.name], self.constants(1.0)["ell"]
        middle, radius = (1 + ell) / 2, (1 - ell) / 2
        warp = operators.warp_through(radius * L, x, (g - g[0] - middle * x) / radius) if radius else None
        return Operator(centre, L * g[0], middle * L * np.eye(len(centre)), region, warp)


def rotation(kind: type[Operator], eigenvalue: complex) -> Operator:
    """Returns the operator that multiplies by a complex number: a scaled rotation of the plane, or a multiple of x."""
    a, b = eigenvalue.real, eigenvalue.imag
    matrix = np.array([[a, -b], [b, a]] if abs(b) > ROUNDING * abs(eigenvalue) else [[a]])
    return kind(np.zeros(len(matrix)), np.zeros(len(matrix)), matrix, Space())
