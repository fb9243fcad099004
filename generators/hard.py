"""Defines the terms of worst-case functions, whose curvature is 0 or `weight` almost everywhere.

Each has value and gradient 0 at e = 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from generators.data import Data
from generators.numerics.precise import Array, Real, like
from generators.numerics.warm import warm
from generators.simplex_qp import SimplexQP
from generators.source import Source


@dataclass(frozen=True, eq=False)
class Pieces(Data):
    formula = (
        "add weight·Σ φᵢ(rowᵢ·e), where φᵢ(0) = φᵢ′(0) = 0, and φᵢ″ is 1 from the first of breaksᵢ to the second, "
        "from the third to the fourth, and so on, and 0 elsewhere"
    )
    twice_differentiable = False
    weight: float
    rows: Array
    breaks: Array

    def __post_init__(self) -> None:
        if (
            len(self.breaks) != len(self.rows)
            or self.breaks.shape[1] % 2
            or (np.sort(self.breaks) != self.breaks).any()
        ):
            raise ValueError("each row needs an even number of breaks, in ascending order")

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        return self.breaks[:, ::2].copy(), self.breaks[:, 1::2].copy()

    def _clipped(self, s: Real) -> Array:
        return np.minimum(np.maximum(s, self._ends[0]), self._ends[1])

    @cached_property
    def _by_piece(self) -> tuple[Array, ...]:
        """Returns, for each piece, its row as a column, its two ends, its derivative at 0, and its weighted row."""
        rows = self.rows.repeat(self.breaks.shape[1] // 2, axis=0)
        return rows.T, *(part.ravel() for part in (*self._ends, self._at_zero)), self.weight * rows

    @cached_property
    def _at_zero(self) -> Array:
        return self._clipped(0 * self.weight)

    def value(self, e: Array) -> Real:
        s = e.dot(self.rows.T)[..., None]
        inside = self._clipped(s)
        return self.weight * ((inside - self._at_zero) * (s - (inside + self._at_zero) / 2)).sum(axis=(-2, -1))

    def gradient(self, e: Array) -> Array:
        columns, low, high, at_zero, rows = self._by_piece
        return np.asarray((np.minimum(np.maximum(e.dot(columns), low), high) - at_zero).dot(rows))

    def hessian(self, e: Array) -> Array:
        s = self.rows.dot(e)[:, None]
        return np.asarray(self.weight * (self.rows.T * (1 * (self._clipped(s) == s).any(axis=1))) @ self.rows)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return _between(self.weight, self.rows.T @ self.rows)


@dataclass(frozen=True, eq=False)
class ConvexInterpolant(Data):
    """This is a convex function h with a 1-Lipschitz gradient, for any slopes and costs. Such h are dense.

    To pass through points x with gradients g and values f, take g for a slope, and ⟨g, x⟩ − f − |g|²/2 for its cost
    (Taylor, Hendrickx and Glineur, 2017).
    """

    formula = (
        "add weight·h(e) less its tangent at e = 0, where h(e) is the greatest ⟨g, e⟩ − |g|²/2 − Σwᵢ·costsᵢ over "
        "weights w ≥ 0 that add up to 1, with g = Σwᵢ·slopesᵢ"
    )
    stored_as = "Hull"
    twice_differentiable = False
    weight: float
    slopes: Array
    costs: Array

    @staticmethod
    def through(weight: float, x: Array, g: Array, f: Array) -> ConvexInterpolant:
        return ConvexInterpolant(weight, g, ((x - g / 2) * g).sum(axis=1) - f)

    @cached_property
    def _qp(self) -> SimplexQP:
        return SimplexQP(self.slopes, self.costs)

    @cached_property
    @warm()
    def at_zero(self) -> tuple[Array, Real]:
        return self._qp.maximise(0 * self.slopes[0])

    def value(self, e: Array) -> Real:
        return self.weight * (self._qp.value(e) - self.at_zero[1] - e.dot(self.at_zero[0]))

    def gradient(self, e: Array) -> Array:
        return np.asarray(self.weight * (self._qp.gradient(e) - self.at_zero[0]))

    def hessian(self, e: Array) -> Array:
        return self.weight * self._qp.derivative(e)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return _between(self.weight, like(np.diag(1 * (self.slopes != 0).any(axis=0)), self.slopes))


def _between(weight: float, matrix: Array) -> tuple[Array, Array]:
    return min(weight, 0) * matrix, max(weight, 0) * matrix


def pieces(source: Source, n: int, weight: float, *, curved_at_zero: bool = False) -> Pieces:
    """Draws a piecewise quadratic along orthogonal rows, with curvature 0 or `weight`. Some are Huber's function."""
    rows = source.rotation(n)[: n + 1 - source.count(1, n)]
    sizes = source.log_uniform(0.1 if curved_at_zero else source.choice([0.3, 0.003]), 10, len(rows), 4)
    shape = source.choice(["huber", "around"] + ([] if curved_at_zero else ["any", "any"]))
    if shape == "huber":
        return Pieces(weight, rows, sizes[:, :1] * [-1, 1])
    signs = np.array([-1, 1, 1, 1]) if shape == "around" else np.where(source.chance(0.5, len(rows), 4), -1, 1)
    breaks = np.sort(signs * sizes)
    breaks[:, [0, -1]] = np.where(source.chance(0.5, len(rows), 2), [-np.inf, np.inf], breaks[:, [0, -1]])
    return Pieces(weight, rows, breaks)


def interpolant(source: Source, n: int, weight: float) -> ConvexInterpolant:
    """Draws a convex interpolant that is least at e = 0: its first slope and cost are 0, and no cost is negative."""
    count = source.count(2, 7)
    slopes = source.directions(count, n) * source.log_uniform(source.choice([0.3, 0.01]), 5, count, 1)
    lengths = np.linalg.norm(slopes, axis=1)
    costs = lengths * (source.log_uniform(0.01, 5, count) * source.chance(0.6, count))
    return ConvexInterpolant(weight, np.vstack([np.zeros(n), slopes]), np.append(0, costs))
