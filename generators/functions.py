"""Defines smooth functions whose curvature is known by construction."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from generators import hard
from generators.data import Data
from generators.hard import ConvexInterpolant, Pieces
from generators.numerics.precise import Array, Real, eigenvalues, like
from generators.numerics.tolerance import ROUNDING
from generators.source import Source


class Profile(NamedTuple):
    """This is a function of one variable whose second derivative is greatest, and 1, at 0."""

    value: Callable[[Array], Array]
    derivative: Callable[[Array], Array]
    second_derivative: Callable[[Array], Array]
    least_curvature: int


_ONE, _MINUS_ONE, _TWO = map(np.array, (1.0, -1.0, 2.0))  # NumPy takes as long to convert a number as to use it


def _clip(s: Array) -> Array:
    return np.minimum(np.maximum(s, _MINUS_ONE), _ONE)  # type: ignore[no-any-return]


def _log_cosh(s: Array) -> Array:
    """Returns log cosh s, up to a constant and without overflow."""
    return (size := abs(s)) + np.log1p(np.exp(-2 * size))  # type: ignore[no-any-return]


PROFILES = {
    "huber": Profile(lambda s: (inside := _clip(s)) * (s - inside / 2), _clip, lambda s: 1 * (abs(s) <= 1), 0),
    "log-cosh": Profile(_log_cosh, np.tanh, lambda s: 1 - np.tanh(s) ** 2, 0),
    "softplus": Profile(
        lambda s: 2 * s + 4 * _log_cosh(s / 2),
        lambda s: _TWO + _TWO * np.tanh(s / _TWO),
        lambda s: 1 - np.tanh(s / 2) ** 2,
        0,
    ),
    "cosine": Profile(lambda s: 1 - np.cos(s), np.sin, np.cos, -1),
}


@dataclass(frozen=True, eq=False)
class Ridges(Data):
    """This is a sum of ridge functions, each a `Profile` of one linear form, with value and gradient 0 at e = 0."""

    formula = "add weight·Σ φ(rows·(e − peak)) less its tangent at e = 0, for the profile φ with φ″(0) = 1"
    profile: str
    weight: float
    rows: Array
    peak: Array
    """This is the point at which every ridge function has its greatest curvature."""

    def __post_init__(self) -> None:
        if self.weight < 0 or self.profile not in PROFILES:
            raise ValueError(f"ridges need a weight of at least 0 and a profile among {', '.join(PROFILES)}")

    @cached_property
    def _at_zero(self) -> tuple[Array, Array, Array]:
        s = -self.rows @ self.peak
        return s, PROFILES[self.profile].value(s), PROFILES[self.profile].derivative(s)

    def value(self, e: Array) -> Real:
        (s, value, slope), along = self._at_zero, e.dot(self.rows.T)
        return self.weight * (PROFILES[self.profile].value(s + along) - value - slope * along).sum(axis=-1)

    @cached_property
    def _weighted(self) -> Array:
        return self.weight * self.rows

    def gradient(self, e: Array) -> Array:
        s, _, slope = self._at_zero
        slopes = PROFILES[self.profile].derivative(s + e.dot(self.rows.T)) - slope
        return slopes.dot(self._weighted)  # type: ignore[no-any-return]

    def hessian(self, e: Array) -> Array:
        bends = PROFILES[self.profile].second_derivative(self._at_zero[0] + self.rows.dot(e))
        return (self.rows.T * bends).dot(self._weighted)  # type: ignore[no-any-return]

    @property
    def bounds(self) -> tuple[Array, Array]:
        """Returns matrices that the Hessian lies between. The upper one is attained at the peak."""
        bend = self.weight * (self.rows.T @ self.rows)
        return PROFILES[self.profile].least_curvature * bend, bend

    @property
    def twice_differentiable(self) -> bool:
        return self.profile != "huber"


@dataclass(frozen=True, eq=False)
class Smooth(Data):
    formula = "⟨slope, e⟩ + ½⟨hessian·e, e⟩ for e = x − centre"
    centre: Array
    slope: Array
    hessian: Array
    ridges: Ridges | Pieces | ConvexInterpolant | None = None
    level: float = 0.0

    def __post_init__(self) -> None:
        n = len(self.centre)
        if self.slope.shape != (n,) or self.hessian.shape != (n, n) or (self.hessian != self.hessian.T).any():
            raise ValueError("a function needs a slope and a symmetric hessian of its centre's size")

    def value(self, x: Array) -> Real:
        e = x - self.centre
        quadratic = self.level + ((self.slope + e.dot(self.hessian) / 2) * e).sum(axis=-1)
        return quadratic if self.ridges is None else quadratic + self.ridges.value(e)

    def gradient(self, x: Array) -> Array:
        e = x - self.centre
        linear: Array = self.slope + e.dot(self.hessian)  # at these sizes, twice as fast as @
        return linear if self.ridges is None else linear + self.ridges.gradient(e)

    def hessian_at(self, x: Array) -> Array:
        return self.hessian if self.ridges is None else self.hessian + self.ridges.hessian(x - self.centre)

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        """Returns matrices that the Hessian lies between, everywhere."""
        lower, upper = self.ridges.bounds if self.ridges else (0, 0)
        return self.hessian + lower, self.hessian + upper

    @cached_property
    def curvature(self) -> tuple[Real, Real]:
        """Returns the least and the greatest eigenvalue of the Hessian on ℝⁿ."""
        lower, upper = self.hessian_bounds
        least, greatest = eigenvalues(lower)[0][0], eigenvalues(upper)[0][-1]
        is_rounded_zero = abs(least) <= ROUNDING * abs(greatest) / 16
        return (0 * least if is_rounded_zero else least), greatest

    @property
    def lipschitz(self) -> Real:
        return max(-self.curvature[0], self.curvature[1])

    @property
    def twice_differentiable(self) -> bool:
        return self.ridges is None or self.ridges.twice_differentiable


def symmetric(source: Source, spectrum: Array) -> Array:
    """Draws a symmetric matrix with these eigenvalues."""
    rotation = source.rotation(len(spectrum))
    matrix = (rotation * spectrum) @ rotation.T
    return like((matrix + matrix.T) / 2, spectrum)


def convex(
    source: Source,
    centre: Array,
    slope: Array,
    least: float,
    greatest: float,
    *,
    flat: int = 0,
    twice_differentiable: bool = False,
) -> Smooth:
    """Draws a convex function with the given gradient at `centre`, and curvature from `least` to `greatest`.

    Both ends are attained (the lower one perhaps at infinity), except by a quadratic of one variable, which has
    only `greatest`, and perhaps by an interpolant. It is linear in its last `flat` variables.
    """
    n = len(centre) - flat
    profiles = ["log-cosh", "softplus", "cosine"] + ([] if twice_differentiable else ["huber", "pieces", "interpolant"])
    profile = source.choice([None, None, None, *profiles])
    if profile in ("pieces", "interpolant"):
        return Smooth(
            centre, slope, _padded(least * np.eye(n), flat, flat), _hard(source, profile, n, flat, least, greatest)
        )
    spectrum = source.uniform(0, 1, n) ** 3 * source.chance(0.8, n)
    spectrum[0], spectrum[-1] = 0, profile is None or n > 1
    spread = symmetric(source, spectrum)
    ridges = None
    if profile is not None and greatest > least:
        rows = source.directions(source.count(1, n), n) * source.log_uniform(0.5, 3)
        bend = rows.T @ rows * source.log_uniform(0.1, 10)
        spread = spread - PROFILES[profile].least_curvature * bend
        top = np.linalg.eigvalsh(spread + bend)[-1]
        weight = (greatest - least) * np.trace(bend) / np.trace(rows.T @ rows) / top
        peak = source.bell(n) if source.chance(0.5) else np.zeros(n)
        ridges = Ridges(profile, weight, _padded(rows, 0, flat), _padded(peak, flat))
        spread = (spread + spread.T) / (2 * top)
    return Smooth(centre, slope, _padded(least * np.eye(n) + (greatest - least) * spread, flat, flat), ridges)


def _padded(numbers: Array, *zeros: int) -> Array:
    """Appends these numbers of zeros to the axes of an array."""
    return np.pad(numbers, [(0, count) for count in zeros]) if any(zeros) else numbers


def _hard(source: Source, kind: str, n: int, flat: int, least: float, greatest: float) -> Pieces | ConvexInterpolant:
    """Draws a worst-case term. If `least` is 0, it is curved at the solution, so that the solutions stay known."""
    if kind == "interpolant" and least:
        interpolant = hard.interpolant(source, n, greatest - least)
        return replace(interpolant, slopes=_padded(interpolant.slopes, 0, flat))
    pieces = hard.pieces(source, n, greatest - least, curved_at_zero=not least)
    return replace(pieces, rows=_padded(pieces.rows, 0, flat))


def nonconvex(source: Source, centre: Array, slope: Array, scale: float) -> Smooth:
    """Draws a function with many local minima, which is nowhere below its tangent at `centre`."""
    n = len(centre)
    rows = source.directions(source.count(1, n), n) * source.log_uniform(1, 5)
    weight = scale / np.linalg.norm(rows, 2) ** 2
    bowl = symmetric(source, source.uniform(0, 0.2, n) * source.chance(0.7, n))
    return Smooth(centre, slope, scale * bowl, Ridges("cosine", weight, rows, np.zeros(n)))
