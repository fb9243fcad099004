"""Defines closed convex sets, each with its projection."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from generators.data import Data
from generators.numerics.batches import each, largest_entry, lengths
from generators.numerics.errors import EmptySetError, SolverError
from generators.numerics.precise import Array, Real, floats, is_precise, norm, precise, solve
from generators.numerics.tolerance import PRECISE, ROUNDING
from generators.numerics.warm import WELL_CONDITIONED, Faces, memory
from generators.simplex_qp import SimplexQP

DAQP = {"cycle_tol": 1000}
"""These are DAQP's settings. By default it takes ten steps without progress for a cycle, but the last steps of a
long projection are lost in the rounding of its objective.
"""


@dataclass(frozen=True, eq=False)
class Region(Data):
    def project(self, x: Array) -> Array:
        raise NotImplementedError

    def derivative(self, x: Array) -> Array:
        """Returns the projection's Jacobian, in floats; at a kink, that of one side."""
        raise NotImplementedError

    def linear_minimiser(self, direction: Array) -> Array:
        """Returns a point of the set at which ⟨direction, x⟩ is least."""
        raise SolverError(f"a {type(self).__name__} has no linear minimiser here")

    @property
    def diameter(self) -> Real:
        raise SolverError(f"a {type(self).__name__} has no diameter here")

    @property
    def bounded(self) -> bool:
        return True

    def contains(self, points: Array, *, exactly: bool = False) -> bool:
        """Tells whether every point lies in the set, up to rounding. `exactly` allows none in precise numbers."""
        nearest = each(self.project, points) if points.ndim > 1 and is_precise(points) else self.project(points)
        if exactly and is_precise(points):
            return all(gap == 0 if gap.exact else abs(gap) <= PRECISE for gap in precise(nearest - points).flat)
        return bool(np.all(lengths(nearest - points) <= ROUNDING * (1 + lengths(points))))


@dataclass(frozen=True, eq=False)
class Space(Region):
    formula = "all of ℝⁿ"
    bounded = False

    def project(self, x: Array) -> Array:
        return x

    def derivative(self, x: Array) -> Array:
        return np.eye(len(x))


@dataclass(frozen=True, eq=False)
class Box(Region):
    """This is a box. An orthant is one whose upper bounds are infinite."""

    formula = "lower ≤ x ≤ upper"
    lower: Array
    upper: Array

    def __post_init__(self) -> None:
        if (self.lower > self.upper).any():
            raise EmptySetError("a lower bound is above its upper bound")

    def project(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def derivative(self, x: Array) -> Array:
        return np.diag(floats((self.lower < x) & (x < self.upper)))

    def linear_minimiser(self, direction: Array) -> Array:
        return np.where(direction > 0, self.lower, self.upper)

    @property
    def diameter(self) -> Real:
        return norm(self.upper - self.lower)

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite(floats([self.lower, self.upper])).all())


@dataclass(frozen=True, eq=False)
class Ball(Region):
    formula = "|x − centre| ≤ radius"
    centre: Array
    radius: float

    def __post_init__(self) -> None:
        if self.radius < 0:
            raise EmptySetError("a ball has a negative radius")

    def project(self, x: Array) -> Array:
        outward = x - self.centre
        if x.ndim > 1:
            far = (length := lengths(outward)[:, None]) > self.radius
            return np.where(far, self.centre + outward * (self.radius / np.where(far, length, 1)), x)
        square = outward.dot(outward)
        return x if square <= self.radius**2 else self.centre + outward * (self.radius / square**0.5)

    def derivative(self, x: Array) -> Array:
        outward, identity = x - self.centre, np.eye(len(x))
        length = norm(outward)
        if length <= self.radius:
            return identity
        return floats(self.radius / length * (identity - np.outer(outward, outward) / length**2))

    def linear_minimiser(self, direction: Array) -> Array:
        return self.centre - direction * (self.radius / norm(direction)) if direction.any() else self.centre

    @property
    def diameter(self) -> Real:
        return 2 * self.radius


@dataclass(frozen=True, eq=False)
class Simplex(Region):
    formula = "x ≥ corner and Σ(x − corner) = 1"
    corner: Array

    def project(self, x: Array) -> Array:
        """Projects by subtracting the level that leaves a total of 1 above it."""
        y = x - self.corner
        if x.ndim > 1:
            level = ((np.sort(y)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, y.shape[1] + 1)).max(axis=1, keepdims=True)
        else:
            first, *others = sorted(y.tolist(), reverse=True)
            level = total = first - 1
            for count, entry in enumerate(others, start=2):
                if entry <= level:
                    break
                level = (total := total + entry) / count
        return np.maximum(x - level, self.corner)  # type: ignore[no-any-return]

    def derivative(self, x: Array) -> Array:
        used = floats(self.project(x) > self.corner)
        return floats(np.diag(used) - np.outer(used, used) / max(1, used.sum()))

    def linear_minimiser(self, direction: Array) -> Array:
        return np.asarray(self.corner + 1 * (np.arange(len(direction)) == direction.argmin()))

    @property
    def diameter(self) -> Real:
        return (0 * self.corner[0] + 2 * (len(self.corner) > 1)) ** 0.5


@dataclass(frozen=True, eq=False)
class Polytope(Region):
    formula = "the convex hull of the corners"
    corners: Array

    @cached_property
    def _qp(self) -> SimplexQP:
        return SimplexQP(self.corners - self.corners[0], 0 * self.corners[:, 0])

    def project(self, x: Array) -> Array:
        return np.asarray(self.corners[0] + self._qp.gradient(x - self.corners[0]))

    def derivative(self, x: Array) -> Array:
        return self._qp.derivative(x - self.corners[0])

    def linear_minimiser(self, direction: Array) -> Array:
        return np.asarray(self.corners[self.corners.dot(direction).argmin()])

    @property
    def diameter(self) -> Real:
        return max(norm(a - b) for a in self.corners for b in self.corners)


@dataclass(frozen=True, eq=False)
class Product(Region):
    formula = "the first `split` coordinates lie in the first set, and the others in the second"
    first: Region
    second: Region
    split: int

    def project(self, x: Array) -> Array:
        return np.concatenate([self.first.project(x[..., : self.split]), self.second.project(x[..., self.split :])], -1)

    def derivative(self, x: Array) -> Array:
        k, blocks = self.split, np.zeros((len(x), len(x)))
        blocks[:k, :k], blocks[k:, k:] = self.first.derivative(x[:k]), self.second.derivative(x[k:])
        return blocks

    @property
    def bounded(self) -> bool:
        return self.first.bounded and self.second.bounded


@dataclass(frozen=True, eq=False)
class Polyhedron(Region):
    formula = "lower ≤ rows·x ≤ upper"
    rows: Array
    lower: Array
    upper: Array

    @cached_property
    def _normalised(self) -> tuple[Array, Array, Array]:
        lengths = np.linalg.norm(floats(self.rows), axis=1)
        lengths[lengths == 0] = 1
        return (
            floats(self.rows) / lengths[:, None],
            floats(self.lower) / lengths,
            floats(self.upper) / lengths,
        )

    @cached_property
    def _distance(self) -> tuple[Array, Array]:
        return np.eye(self.rows.shape[1]), np.zeros(self.rows.shape[1])

    def project(self, x: Array) -> Array:
        faces: Faces[bytes] = memory(self, Faces)
        if x.ndim > 1:
            return faces.images(x, self.project)
        if x.dtype.hasobject:
            return self._project_exactly(x)
        if (point := faces.image(x)) is None:
            step, multipliers = self._step(x)
            point = x + step
            faces.visit(np.sign(multipliers).tobytes(), x, self._affine)
        return point

    def _affine(self, face: bytes, x: Array, one: Array) -> Array | None:
        (rows, lower, upper), signs = self._normalised, np.frombuffer(face)
        held = signs != 0
        if held.sum() > 1 and (held.sum() > x.shape[1] or np.linalg.cond(rows[held]) > WELL_CONDITIONED):
            return None
        inverse = np.linalg.pinv(rows[held])
        way = (x @ rows[held].T - one * np.where(signs > 0, upper, lower)[held]) @ inverse.T
        sides, limits = np.vstack([rows[~held], -rows[~held]]), np.append(upper[~held], -lower[~held])
        margin = one * limits[limits < np.inf] - (x - way) @ sides[limits < np.inf].T
        margins = np.hstack([margin, way @ inverse * (signs * (lower < upper))[held], one])
        return np.hstack([x - way, margins + one * ROUNDING / 256])

    def derivative(self, x: Array) -> Array:
        normals = np.linalg.qr(self._normalised[0][self._step(x)[1] != 0].T)[0]
        return floats(np.eye(len(x)) - normals @ normals.T)

    def _step(self, x: Array) -> tuple[Array, Array]:
        """Returns the shortest step into the set, and the multipliers of the rows."""
        import daqp

        rows, lower, upper = self._normalised
        n, values = len(x), rows.dot(x)
        lower, upper = lower - values, upper - values
        if not len(rows) or largest_entry(lower) <= 0 <= upper[upper.argmin()]:
            return np.zeros(n), np.zeros(len(rows))
        # At a degenerate vertex, rounding can make the rows inconsistent by a few units in the last place.
        for tolerance in (ROUNDING / 256, ROUNDING / 16):
            slack = tolerance * (1 + norm(x))
            step, _, flag, info = daqp.solve(*self._distance, rows, upper, lower, primal_tol=slack, **DAQP)
            if flag == 1:
                return step, info["lam"]
        raise SolverError(f"the projection on a polyhedron failed (DAQP's exit flag is {flag})")

    def _project_exactly(self, x: Array) -> Array:
        """Tries sets of active sides until one meets the optimality conditions. Floats only suggest the first."""
        sides, limits = np.vstack([self.rows, -self.rows]), np.concatenate([self.upper, -self.lower])
        finite = np.flatnonzero(np.isfinite(floats(limits)))
        multipliers = self._step(floats(x))[1]
        suggested = np.flatnonzero(np.concatenate([multipliers > 0, multipliers < 0]))
        others = (list(c) for size in range(len(x) + 1) for c in itertools.combinations(finite, size))
        for active in itertools.chain([list(suggested)], itertools.islice(others, 200)):
            rows = sides[active]
            try:
                weights = solve(rows @ rows.T, rows @ x - limits[active])
            except SolverError:
                continue
            point: Array = x - weights @ rows
            inactive = np.setdiff1d(finite, active)
            if (weights >= 0).all() and (sides[inactive] @ point <= limits[inactive]).all():
                return point
        raise SolverError("no exact projection on the polyhedron was found")

    @cached_property
    def bounded(self) -> bool:
        """Tells whether the set is bounded: by Stiemke's lemma, whether the normals of its sides span ℝⁿ positively."""
        from scipy.optimize import nnls

        rows, lower, upper = self._normalised
        sides = np.vstack([rows[np.isfinite(upper)], -rows[np.isfinite(lower)]])
        if len(sides) <= rows.shape[1] or np.linalg.matrix_rank(sides) < rows.shape[1]:
            return False
        return not nnls(sides.T, -sides.sum(axis=0))[1] > ROUNDING**0.5
