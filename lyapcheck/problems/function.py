"""Guards a user's function, differences it where it has no derivative, and recognises where it is quadratic."""

from __future__ import annotations

import math
import traceback
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from generators.numerics.tolerance import EPSILON, ROUNDING
from lyapcheck.problems import differences
from lyapcheck.problems.differences import Derivatives, Map, Restriction, UndefinedError

PROBES = 48
_REMEMBERED = 50_000  # entries of Jacobians


def show(x: Array) -> str:
    return "(" + ", ".join([f"{entry:.6g}" for entry in x[:6]] + ["…"] * (len(x) > 6)) + ")"


def guarded(function: object, name: str, shape: tuple[int, ...], args: Iterable[object] = ()) -> Map:
    """Wraps a function so that it gets a copy of the point, and must give this shape, in which −1 is any length."""
    if not callable(function):
        raise InputError(f"{name} must be a function, not a {type(function).__name__}")

    is_scalar, args = shape == (1,), tuple(args)

    def guest_call(x: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                result = function(np.array(x, dtype=float), *args)
        except (Exception, SystemExit) as error:
            *_, (frame, line) = traceback.walk_tb(error.__traceback__)
            cause = f"{type(error).__name__}: {error} ({Path(frame.f_code.co_filename).name}, line {line})"
            raise UndefinedError(f"at {show(x)}, {name} raised {cause}") from None
        if is_scalar and isinstance(result, float) and math.isfinite(result):
            return np.array([result])
        try:
            result = result @ np.eye(len(x)) if hasattr(result, "matvec") else result
            array = np.array(result.toarray() if hasattr(result, "toarray") else result)
            array = array.astype(float, casting="same_kind", copy=False)
        except (TypeError, ValueError):
            raise UndefinedError(f"at {show(x)}, {name} returned a {type(result).__name__}, not real numbers") from None
        if -1 not in shape and array.squeeze().shape != tuple(size for size in shape if size != 1):
            raise UndefinedError(f"{name} returned shape {array.shape}, where {shape[shape[0] == 1 :]} is needed")
        if not np.isfinite(array).all():
            raise UndefinedError(f"at {show(x)}, {name} returned NaN or an infinity")
        return array.reshape(shape)

    return guest_call


def scattered(centre: Array, least: float, greatest: float, count: int, units: Array | float = 1.0) -> Array:
    """Returns points at distances from `least` to `greatest`, in these units. They are the same on every call."""
    directions = np.random.default_rng(0).standard_normal((count, len(centre)))
    lengths = np.geomspace(least, greatest, count) / np.linalg.norm(directions, axis=1)
    return np.asarray(centre + lengths[:, None] * directions * units)


@dataclass(frozen=True, eq=False)
class QuadraticMap:
    """This is the map with the entries levelsᵢ + ⟨slopesᵢ, x⟩ + ½⟨hessiansᵢ·x, x⟩."""

    levels: Array
    slopes: Array
    hessians: Array

    def values(self, x: Array) -> Array:
        return np.asarray(self.levels + (self.slopes + self.hessians @ x / 2) @ x)

    def jacobian(self, x: Array) -> Array:
        return np.asarray(self.slopes + self.hessians @ x)


@dataclass(frozen=True, eq=False)
class Expansion:
    """This holds a function's values and its first two derivatives at a point."""

    values: Array
    jacobian: Array
    hessians: Array
    error: Array
    """This bounds the error of the Jacobian."""
    noise: Array
    """This bounds the error of the values."""
    steps: Array


@dataclass(frozen=True, eq=False)
class UserFunction:
    """This is a map from ℝⁿ to ℝᵏ. An objective has k = 1. Differences stay within the bounds."""

    values: Map
    centre: Array
    """This is a point of the function's domain."""
    given_jacobian: Map | None = None
    given_hessians: Map | None = None
    given_quadratic: QuadraticMap | None = None
    bounds: tuple[Array, Array] | None = None
    hints: Array | None = None

    @staticmethod
    def of(quadratic: QuadraticMap) -> UserFunction:
        origin = np.zeros(quadratic.slopes.shape[1])
        return UserFunction(quadratic.values, origin, quadratic.jacobian, lambda x: quadratic.hessians, quadratic)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        return self.bounds or (self.centre - np.inf, self.centre + np.inf)

    def changed(self, origin: Array, axes: Array, units: Array) -> UserFunction:
        """Returns the function of y, where x = origin + axes·y. Rounding does not carry x across a bound."""

        def x(y: Array) -> Array:
            point = origin + axes @ y
            inside = np.clip(point, *self.box)
            is_rounding = np.abs(point - inside) <= 1e-9 * (np.abs(origin) + np.abs(axes) @ np.abs(y))
            return np.asarray(np.where(is_rounding, inside, point))

        return _Changed(
            lambda y: self.values(x(y)) / units,
            0 * origin,
            lambda y: self.jacobian(x(y)) @ axes / units[:, None],
            lambda y: axes.T @ self.hessians(x(y)) @ axes / units[:, None, None],
        )

    def knowing(self, at_centre: Array) -> UserFunction:
        """Returns the same function, with a known Jacobian at the centre."""
        return replace(self, given_jacobian=lambda x: self.jacobian(x) if (x - self.centre).any() else at_centre)

    def line(self, x: Array, direction: Array) -> Restriction:
        return Restriction.of(self.values, x, self.values(x), direction, *self.box)

    def axes(self, x: Array, hints: Array | None = None) -> Derivatives:
        """Returns the derivatives along each axis, from the values alone."""
        return differences.along_axes(self.values, x, *self.box, hints)

    @cached_property
    def _anchor(self) -> Derivatives:
        return self.axes(self.centre, self.hints)

    @cached_property
    def steps(self) -> Array:
        return differences.shortest(self._anchor.step)

    @cached_property
    def lengths(self) -> Array:
        """Returns, for each variable, a distance from the centre over which the function changes markedly, or 0."""
        slope, bend, error, step, change, _ = self._anchor
        level = np.abs(self.values(self.centre))[:, None]
        with np.errstate(all="ignore"):
            doubles = 2 * level / (np.abs(slope) + np.sqrt(slope**2 + 2 * level * np.abs(bend)))
            bends = np.where(error * step > 1e-13 * change, 100 * step, np.inf)
            lengths = np.maximum(np.fmin(doubles, bends), step) * (step > 0)
        return differences.shortest(np.nan_to_num(lengths, posinf=0))

    @cached_property
    def _units(self) -> Array:
        sizes = np.maximum(self.lengths, np.abs(self.centre))
        return np.asarray(np.exp2(np.ceil(np.log2(np.where(sizes > 0, sizes, 1)))))

    def differenced(self, x: Array) -> tuple[Array, Array]:
        """Returns the Jacobian and its error. The centre's steps are kept wherever they still serve."""
        here, columns = self.values(x), []
        for j, (unit, step) in enumerate(zip(np.eye(len(x)), self.steps, strict=True)):
            line = Restriction.of(self.values, x, here, unit, *self.box)
            if step > 16 * math.ulp(x[j]) and (found := line.at(step)):
                slope, _, error, change, gain = found
                is_known = (change > 0) | (self._anchor.step[:, j] == 0)
                if (is_known & (error <= 1e-11 * change + 32 * self._anchor.noise[:, j])).all():
                    columns.append((slope, 2 * gain * error / step))
                    continue
            found_afresh = line.derivatives(step)
            columns.append((found_afresh.slope, found_afresh.error))
        jacobian, error = np.stack(columns, axis=-1)
        return jacobian, error

    def jacobian(self, x: Array) -> Array:
        if self.given_jacobian:
            return self.given_jacobian(x)
        if self.quadratic:
            return self.quadratic.jacobian(x)
        if (key := np.asarray(x, float).tobytes()) not in self._recent:
            if len(self._recent) * self._anchor.slope.size > _REMEMBERED:
                self._recent.clear()
            self._recent[key] = self.differenced(x)[0]
        return self._recent[key].copy()

    @cached_property
    def _recent(self) -> dict[bytes, Array]:
        """Keeps differenced Jacobians, as a method and the statements about it ask for the same ones."""
        return {}

    @cached_property
    def derivative(self) -> UserFunction:
        """Returns the function whose values are the entries of this one's Jacobian."""
        return UserFunction(lambda x: self.jacobian(x).ravel(), self.centre, bounds=self.bounds, hints=self.steps)

    def hessians(self, x: Array, axes: Derivatives | None = None) -> Array:
        if self.given_hessians:
            return self.given_hessians(x)
        if self.quadratic:
            return self.quadratic.hessians
        if not self.given_jacobian:
            return differences.hessians(self.values, x, *self.box, axes or self.axes(x, self.steps))
        rough, error = (part.reshape(-1, len(x), len(x)) for part in self.derivative.differenced(x))
        rough = np.where(error <= error.swapaxes(1, 2), rough, rough.swapaxes(1, 2))
        return np.asarray((rough + rough.swapaxes(1, 2)) / 2)

    def expansion(self, x: Array, hints: Array | None = None) -> Expansion:
        if q := self.quadratic:
            terms = np.abs(q.slopes) + np.abs(q.hessians) @ np.abs(x)
            noise = EPSILON * (np.abs(q.levels) + terms @ np.abs(x))
            return Expansion(self.values(x), self.jacobian(x), q.hessians, EPSILON * terms, noise, 0 * x)
        axes = self.axes(x, hints)
        jacobian, error = (self.given_jacobian(x), 0 * axes.error) if self.given_jacobian else (axes.slope, axes.error)
        hessians, steps = self.hessians(x, axes), differences.shortest(axes.step)
        return Expansion(self.values(x), jacobian, hessians, error, axes.noise.max(axis=1), steps)

    def near(self, least: float, greatest: float, count: int, x: Array | None = None) -> Array:
        """Returns points within the bounds, at these distances in the function's own units."""
        return np.clip(scattered(self.centre if x is None else x, least, greatest, count, self._units), *self.box)

    def _is_polynomial(self, degree: int) -> Array:
        """Tells which entries are polynomials on one line. That spares most functions the far probes."""
        lower, upper = self.box
        is_up = upper - self.centre >= self.centre - lower
        margin = np.minimum(np.where(is_up, upper - self.centre, self.centre - lower), self._units)
        move = np.where(is_up, margin, -margin) * (0.2 + np.sin(np.arange(len(margin)) + 1) / 20)
        table = np.array([self.values(self.centre + k * move) for k in range(degree + 2)])
        allowed = ROUNDING * np.abs(table).max(axis=0) + 1000 * self._anchor.noise.max(axis=1)
        return np.asarray(np.abs(np.diff(table, degree + 1, axis=0)[0]) <= allowed + ROUNDING * self._terms)

    @cached_property
    def _terms(self) -> Array:
        return np.asarray(np.abs(self._anchor.slope) @ np.abs(self.centre))

    @cached_property
    def tangent(self) -> tuple[Array, Array]:
        """Returns the values and the Jacobian at the centre, by long differences, exact only for a quadratic."""
        c, units = self.centre, self._units
        if self.given_jacobian:
            return self.values(c), self.given_jacobian(c)
        ends = np.array([[self.values(c + move), self.values(c - move)] for move in np.diag(units)]).T
        rise = ends[:, 0] - ends[:, 1]
        return self.values(c), rise * (np.abs(rise) > 2 * EPSILON * np.abs(ends).max(axis=1)) / (2 * units)

    def _probes(self, around: Array) -> Array:
        return np.vstack([around, scattered(around, 0.01, 1e4, PROBES - 1, self._units + np.abs(around))])

    def _matches(self, hessians: Array | None, points: Array) -> Array:
        """Returns which entries equal their expansion about the centre at all these points."""
        levels, slopes = self.tangent
        matches = np.ones(len(levels), dtype=bool)
        for x in points:
            e, size = x - self.centre, self._units + np.abs(x - self.centre)
            expected, terms = levels + slopes @ e, np.abs(levels) * (size / self._units).sum() + np.abs(slopes) @ size
            if hessians is not None:
                expected, terms = expected + hessians @ e @ e / 2, terms + np.abs(hessians) @ size @ size
            matches &= np.abs(self.values(x) - expected) <= ROUNDING * terms
        return matches

    def strays(self, x: Array) -> bool:
        """Tells whether a function or an entry that was taken to be quadratic or affine is not so around x."""
        if self.given_quadratic:
            return False
        points = self._probes(x)[: PROBES // 3]
        if quadratic := vars(self).get("quadratic"):
            return not self._matches(quadratic.hessians, points).all()
        return bool(self.affine.any() and not self._matches(None, points)[self.affine].all())

    @cached_property
    def affine(self) -> Array:
        """Returns which entries are affine at every probe."""
        with suppress(UndefinedError):
            if (seem := self._is_polynomial(1)).any():
                return np.asarray(seem & self._matches(None, np.vstack([self._probes(self.centre), 0 * self.centre])))
        return np.zeros(len(self.values(self.centre)), dtype=bool)

    @cached_property
    def quadratic(self) -> QuadraticMap | None:
        """Returns the quadratic that the function equals at every probe, if there is one."""
        if self.given_quadratic:
            return self.given_quadratic
        with suppress(UndefinedError):
            if not self._is_polynomial(2).all():
                return None
            c, units, (levels, slopes) = self.centre, self._units, self.tangent
            hessians = self._long_hessians() * ~self.affine[:, None, None]
            vertex = c - units * np.linalg.lstsq(hessians[0] * np.outer(units, units), slopes[0] * units)[0]
            if self._matches(hessians, np.vstack([self._probes(c), self._probes(vertex)])).all():
                return QuadraticMap(levels - (slopes - hessians @ c / 2) @ c, slopes - hessians @ c, hessians)
        return None

    def _long_hessians(self) -> Array:
        c, steps = self.centre, 1024 * self._units
        if not (jacobian := self.given_jacobian):
            return differences.crossed(self.values, c, steps, 0 * self._terms)
        ends = np.stack([[jacobian(c + move), jacobian(c - move)] for move in np.diag(steps)], axis=-1)
        found = (ends[0] - ends[1]) / (2 * steps)
        found = (found + found.swapaxes(1, 2)) / 2
        sizes = np.abs(found) * np.outer(steps, steps)  # rounding must not make a convex function concave
        roots = np.sqrt(np.abs(np.diagonal(sizes, axis1=1, axis2=2)))
        return np.asarray(found * (sizes > 16 * EPSILON * roots[:, :, None] * roots[:, None, :]))


class _Changed(UserFunction):
    quadratic = None  # it has its derivatives already
