"""Defines operators whose constants are true by construction: a matrix, plus a multiple of a nonexpansive map."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from generators import functions, hard
from generators.hard import ConvexInterpolant, Pieces
from generators.numerics.batches import each, lengths
from generators.numerics.errors import SolverError
from generators.numerics.precise import (
    DIGITS,
    Array,
    Real,
    eigenvalues,
    inexact,
    is_precise,
    like,
    norm,
    solve,
    spectral_norm,
)
from generators.numerics.tolerance import ROUNDING
from generators.problem import Problem
from generators.sets import Region
from generators.source import Source

_FULL_STEPS = 4


@dataclass(frozen=True, eq=False)
class Operator(Problem):
    """This is an operator F. Its warp is half of the gradient of |z|²/2 − 2h(z), which is nonexpansive.

    Any nonexpansive map can be matched so at given points (Azagra, Le Gruyer and Mudarra, 2021).
    """

    formula = (
        "F = slope + matrix·e, less twice the second half of the warp's gradient at (e, 0), for e = x − centre; "
        "a bend adds its gradient at e; the centre solves F's variational inequality on the region"
    )
    centre: Array
    slope: Array
    matrix: Array
    region: Region
    warp: ConvexInterpolant | None = None
    bend: Pieces | ConvexInterpolant | None = None
    """The gradient of this function is added to F."""

    def field(self, x: Array) -> Array:
        """Returns F(x), the operator whose variational inequality the centre solves."""
        e = x - self.centre
        linear: Array = self.slope + e.dot(self.matrix.T)
        linear = linear + self.bend.gradient(e) if self.bend else linear
        if not self.warp:
            return linear
        return np.asarray(linear - 2 * self.warp.gradient(np.concatenate([e, 0 * e], -1))[..., e.shape[-1] :])

    def operator(self, x: Array) -> Array:
        return self.field(x)

    def _jacobian(self, x: Array) -> Array:
        n, e = len(x), x - self.centre
        warped = 2 * self.warp.hessian(np.concatenate([e, 0 * e]))[n:, :n] if self.warp else 0
        return np.asarray(self.matrix - warped + (self.bend.hessian(e) if self.bend else 0))

    def resolvent(self, x: Array, step: float) -> Array:
        """Solves y + step·F(y) = x by Newton's method. F is linear in pieces, so that ends exactly."""
        n, y = len(x), x
        enough = (10.0 ** (10 - DIGITS) if is_precise(x) else ROUNDING / 64) * float(1 + abs(step) * self.lipschitz)
        residual, terms = step * self.field(y), 1 + norm(x) + abs(step) * norm(self.slope)
        for _ in range(200):
            if (size := norm(residual)) <= enough * (terms + norm(y)):
                return inexact(y) if residual.any() else y
            move = solve(like(np.eye(n), x) + step * self._jacobian(y), residual)
            for _ in range(12):
                if norm(new := (moved := y - move) + step * self.field(moved) - x) < size:
                    break
                move = move / 2
            y, residual = y - move, new
        raise SolverError("a resolvent was not found")

    def resolvents(self, x: Array, steps: Array) -> Array:
        """Returns the resolvents of a batch, with a column of steps. Rows that need damped steps are solved singly."""
        n, y, left = x.shape[1], x.copy(), np.arange(len(x))
        enough = ROUNDING / 64 * (1 + steps[:, 0] * self.lipschitz)
        terms, residual = 1 + lengths(x) + steps[:, 0] * norm(self.slope), steps * self.field(x)
        for _ in range(_FULL_STEPS):
            slopes = each(self._jacobian, y[left]) if self.warp or self.bend else self.matrix
            y[left] -= solve(np.eye(n) + steps[left, None] * slopes, residual[left])
            residual = y + steps * self.field(y) - x
            if not len(left := np.flatnonzero(~(lengths(residual) <= enough * (terms + lengths(y))))):
                return y
        y[left] = each(self.resolvent, x[left], steps[left, 0])
        return y

    @property
    def solution(self) -> Array:
        return self.centre

    @cached_property
    def _as_matrix(self) -> tuple[Array, Real]:
        """Returns a matrix, and a Lipschitz constant of the difference between F and that matrix."""
        size = abs(self.warp.weight) if self.warp else 0
        if not self.bend:
            return self.matrix, size
        low, high = eigenvalues(self.bend.bounds[0])[0][0], eigenvalues(self.bend.bounds[1])[0][-1]
        return self.matrix + (low + high) / 2 * like(np.eye(len(self.centre)), self.matrix), size + (high - low) / 2

    def spread(self, middle: float) -> Real:
        """Returns a Lipschitz constant of F − middle·I."""
        matrix, size = self._as_matrix
        return spectral_norm(matrix - middle * like(np.eye(len(matrix)), matrix)) + size

    @cached_property
    def lipschitz(self) -> Real:
        return self.spread(0)

    @property
    def monotonicity(self) -> Real:
        matrix, size = self._as_matrix
        return eigenvalues((matrix + matrix.T) / 2)[0][0] - size

    def toward(self, middle: float, fraction: float) -> Operator:
        """Returns the operator that lies this fraction of the way to middle·I, with the same solution."""
        warp, bend = (term and replace(term, weight=(1 - fraction) * term.weight) for term in (self.warp, self.bend))
        matrix = (1 - fraction) * self.matrix + fraction * middle * np.eye(len(self.matrix))
        return replace(self, matrix=matrix, warp=warp, bend=bend)  # type: ignore[arg-type]

    def defect(self) -> Real:
        return self.stationarity(self.slope)


@dataclass(frozen=True, eq=False)
class FixedPoint(Operator):
    formula = f"the operator is x − F(x), where {Operator.formula}"

    def operator(self, x: Array) -> Array:
        return x - self.field(x)


def rotation(source: Source, n: int) -> Array:
    """Draws an orthogonal matrix that turns planes, by angles from very small to a half turn."""
    matrix = np.diag(np.where(source.chance(0.5, n), -1.0, 1.0))
    for k, angle in enumerate(np.pi * source.log_uniform(source.choice([0.1, 0.003]), 1, n // 2)):
        matrix[2 * k : 2 * k + 2, 2 * k : 2 * k + 2] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    axes = source.rotation(n)
    return np.asarray(axes @ matrix @ axes.T)


def warp(source: Source, n: int, weight: float) -> ConvexInterpolant:
    """Draws a nonexpansive map from the points of a random walk to those of another with steps of the same lengths."""
    count = source.count(1, 5)
    steps = source.bell(count, n) * source.log_uniform(0.1, 3, count, 1)
    turned = source.directions(count, n) * np.linalg.norm(steps, axis=1, keepdims=True)
    return warp_through(weight, *(np.vstack([np.zeros(n), walk.cumsum(axis=0)]) for walk in (steps, turned)))


def warp_through(weight: float, x: Array, images: Array) -> ConvexInterpolant:
    """Returns the warp that adds weight·images at the points x. The images must be no further apart than they are."""
    return ConvexInterpolant.through(
        weight, np.hstack([x, 0 * x]), np.hstack([x, -images]) / 2, (x * x).sum(axis=1) / 4
    )


def nonexpansive(source: Source, n: int, size: float) -> tuple[Array, ConvexInterpolant | None]:
    """Draws a matrix and a warp that together stretch by at most `size`."""
    kind = source.choice(["rotation", "rotation", "warp", "warp", "both", "symmetric"])
    if kind == "symmetric":
        return size * functions.symmetric(source, np.clip(source.uniform(-1.3, 1.3, n), -1, 1)), None
    fraction = {"rotation": 0, "warp": 1, "both": source.uniform(0, 1)}[kind]
    return (1 - fraction) * size * rotation(source, n), warp(source, n, fraction * size) if fraction else None


def monotone(source: Source, n: int, size: float) -> tuple[Array, ConvexInterpolant | None]:
    """Draws a matrix and a warp that make a monotone operator: a skew matrix, plus a cocoercive operator."""
    fraction, skew = source.choice([1, 1, 0, source.uniform(0, 1)]) * (n > 1), source.bell(n, n)
    skew = skew - skew.T
    matrix, bent = nonexpansive(source, n, (1 - fraction) * size / 2)
    matrix = matrix + (1 - fraction) * size / 2 * np.eye(n) + fraction * size * skew / (spectral_norm(skew) or 1)
    return matrix, bent if fraction < 1 else None


def bend(source: Source, n: int, weight: float) -> Pieces | ConvexInterpolant:
    """Returns a convex function with curvature up to `weight`. Its gradient is monotone, and cocoercive."""
    return hard.interpolant(source, n, weight) if source.chance(0.5) else hard.pieces(source, n, weight)
