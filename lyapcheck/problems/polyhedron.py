"""Projects on a user's polyhedron, which may be large, badly scaled and degenerate."""

from __future__ import annotations

import itertools
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from generators.sets import DAQP, Box, Polyhedron, Region, Space


class _Face(NamedTuple):
    """This is a set of independent sides, whose normals are the columns of basis·R."""

    rows: Array
    limits: Array
    signs: Array
    """These are the signs of their multipliers: 1 on an upper side, −1 on a lower one, and 0 for an equation."""
    basis: Array
    inverse: Array
    """This is the inverse of R."""


@dataclass(frozen=True, eq=False)
class FacedPolyhedron(Polyhedron):
    """This polyhedron asks a solver only for the face of a projection, and finds the point by orthogonal factors.

    That is more accurate, and along a trajectory the last face is usually the next one too.
    """

    @cached_property
    def _recent(self) -> list[_Face]:
        return []

    def _step(self, x: Array) -> tuple[Array, Array]:
        rows, lower, upper = self._normalised
        n, values, reach = len(x), rows @ x, 1 + float(np.sqrt(x @ x))
        if (lower <= values).all() and (values <= upper).all():
            return np.zeros(n), np.zeros(len(rows))
        for index, recent in enumerate(self._recent):
            if found := self._onto(recent, values, reach, ROUNDING / 64):
                self._recent.insert(0, self._recent.pop(index))
                return found
        tried: list[_Face] = []
        for guess, ease in itertools.product((self._by_daqp, self._by_least_squares), (1 / 128, 1 / 8)):
            if guessed := self._face(guess(values, ease * ROUNDING * reach)):
                tried.append(guessed)
                if found := self._onto(guessed, values, reach, ROUNDING / 4):
                    self._recent[:] = [guessed, *self._recent[:2]]
                    return found
        # At a degenerate vertex, sides that meet at a sharp angle magnify the rounding of their limits.
        for fraction, face in itertools.product(ROUNDING * 4.0 ** np.arange(6), tried):
            if found := self._onto(face, values, reach, fraction):
                return found
        raise SolverError("the projection on the polyhedron failed: its sides are too nearly dependent")

    def multipliers(self, x: Array) -> Array:
        """Returns the multipliers of the rows at length 1, in the projection of x. One is positive on an upper side."""
        return self._step(x)[1]

    def _by_daqp(self, values: Array, slack: float) -> Array:
        import daqp

        rows, lower, upper = self._normalised
        n = rows.shape[1]
        _, _, flag, info = daqp.solve(
            np.eye(n), np.zeros(n), rows, upper - values, lower - values, primal_tol=slack, **DAQP
        )
        return np.asarray(info["lam"]) if flag == 1 else 0 * values

    def _by_least_squares(self, values: Array, slack: float) -> Array:
        """Uses Lawson and Hanson's least-distance method, which is slower, but safe at a degenerate vertex."""
        from scipy.optimize import nnls

        rows, lower, upper = self._normalised
        excess, weights = np.append(values - upper, lower - values) - slack, np.zeros(2 * len(rows))
        real = np.isfinite(excess)
        matrix = np.c_[np.vstack([-rows, rows])[real], excess[real] / excess.max()].T
        with suppress(RuntimeError, ValueError):
            weights[real] = nnls(matrix, np.eye(len(matrix))[-1], maxiter=30 * len(weights))[0]
        return weights[: len(rows)] - weights[len(rows) :]

    def _face(self, multipliers: Array) -> _Face | None:
        rows, lower, upper = self._normalised
        active = np.flatnonzero(multipliers)
        basis, triangle = np.linalg.qr(rows[active].T)
        if len(active) > rows.shape[1] or not triangle.diagonal().all():
            return None
        signs = np.sign(multipliers[active])
        limits = np.where(signs > 0, upper[active], lower[active])
        return _Face(active, limits, signs * (lower < upper)[active], basis, np.linalg.inv(triangle))

    def _onto(self, face: _Face, values: Array, reach: float, fraction: float) -> tuple[Array, Array] | None:
        """Returns the step to the face and its multipliers, if they meet the optimality conditions."""
        rows, lower, upper = self._normalised
        across = (face.limits - values[face.rows]) @ face.inverse
        weights, slack = -(face.inverse @ across), fraction * (reach + np.sqrt(across @ across))
        if (weights * face.signs < -slack).any():
            return None
        step = face.basis @ across
        reached = values + rows @ step
        if (reached < lower - slack).any() or (reached > upper + slack).any():
            return None
        multipliers = np.zeros(len(rows))
        multipliers[face.rows] = weights
        return step, multipliers


def simple_set(lower: Array, upper: Array) -> Region:
    return Box(lower, upper) if np.isfinite([lower, upper]).any() else Space()


def polyhedron(rows: Array, low: Array, high: Array, lower: Array, upper: Array) -> Region:
    """Returns the set low ≤ rows·x ≤ high within the bounds, as the simplest kind of set that it is."""
    rows, low, high = np.vstack([rows, np.eye(len(lower))]), np.append(low, lower), np.append(high, upper)
    real = (np.isfinite(low) | np.isfinite(high)) & rows.any(axis=1)
    return FacedPolyhedron(rows[real], low[real], high[real]) if real[: -len(lower)].any() else simple_set(lower, upper)


def as_rows(region: Region, n: int) -> tuple[Array, Array, Array]:
    """Returns rows and limits from which `polyhedron` builds this region."""
    if isinstance(region, Polyhedron):
        return region.rows, region.lower, region.upper
    if isinstance(region, Box):
        return np.eye(n), region.lower, region.upper
    return np.zeros((0, n)), np.zeros(0), np.zeros(0)
