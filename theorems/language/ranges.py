"""Defines the values that a parameter takes: a list of them, or every number in an interval."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from generators.numerics.errors import InputError
from generators.source import Source

_REACH = 100  # how far into an unbounded range values are drawn, in units of its end or of 1


@dataclass(frozen=True)
class Between:
    """This range has every number strictly between its two ends."""

    low: float
    high: float

    def __post_init__(self) -> None:
        is_real = all(_is_number(end) or end in (-math.inf, math.inf) for end in (self.low, self.high))
        if not (is_real and self.low < self.high):
            raise InputError(f"between needs two numbers, the lower first, not {self.low!r} and {self.high!r}")

    def at(self, fraction: float) -> float:
        """Returns the number at this fraction of the range. A wide or unbounded range is divided by ratios."""
        low, high = float(self.low), float(self.high)
        if math.isinf(low) and math.isinf(high):
            return math.sinh((2 * fraction - 1) * math.asinh(_REACH))
        if math.isinf(low):
            return -Between(-high, math.inf).at(1 - fraction)
        if math.isinf(high):
            return float(low + max(1, abs(low)) * ((1 + _REACH) ** fraction - 1))
        return float(low * (high / low) ** fraction) if 0 < 100 * low < high else low + (high - low) * fraction

    def draw(self, source: Source) -> float:
        return self.at(source.share())

    def holds(self, value: Any) -> bool:
        return bool(self.low < value < self.high)

    def text(self, name: str) -> str:
        return f"{float(self.low):g} < {name} < {float(self.high):g}".replace("-inf <", "−∞ <").replace("< inf", "< ∞")

    @property
    def cases(self) -> list[float]:
        """Returns the values at which the worst case is computed."""
        return [float(f"{self.at(fraction):.6g}") for fraction in (0.001, 0.25, 0.5, 0.75, 0.999)]

    @property
    def edges(self) -> list[float]:
        """Returns a value just inside each end that is finite and not 0, where a wrong limit on a step shows."""
        ends = {1e-5: self.low, 1 - 1e-5: self.high}
        return [float(f"{self.at(fraction):.9g}") for fraction, end in ends.items() if 0 < abs(end) < math.inf]


@dataclass(frozen=True)
class Among:
    """This range has each number of a list."""

    cases: Sequence[float]

    def draw(self, source: Source) -> float:
        return source.choice(self.cases)

    def holds(self, value: Any) -> bool:
        return any(float(value) == case for case in self.cases)

    def text(self, name: str) -> str:
        return f"{name} = {', '.join(f'{case:g}' for case in self.cases)}"


@dataclass(frozen=True)
class Schedules(Among):
    """This range has each of some lists of numbers.

    The parameter is the list's number, from 1, and the claim reads the list.
    """

    lists: Sequence[tuple[float, ...]]

    def text(self, name: str) -> str:
        lists = (f"{k}: ({', '.join(f'{one:g}' for one in numbers)})" for k, numbers in enumerate(self.lists, start=1))
        return f"{name} is one of the lists {'; '.join(lists)}"


def between(low: float, high: float) -> Between:
    """Returns the range of every number strictly between the two. An end may be `math.inf` or `-math.inf`."""
    return Between(low, high)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def range_of(name: str, given: object) -> Between | Among:
    """Returns the range that a number, a list of numbers or `between` stands for."""
    if isinstance(given, Between | Among):
        return given
    values: list[Any] = list(given) if hasattr(given, "__iter__") else [given]
    if values and all(isinstance(one, list | tuple | np.ndarray) and all(map(_is_number, one)) for one in values):
        return Schedules(range(1, len(values) + 1), [tuple(range_of(name, one).cases) for one in values])
    if not values or not all(map(_is_number, values)):
        raise InputError(
            f"the parameter {name} must be a number, a list of numbers or between(low, high), not {given!r}"
        )
    return Among(tuple(int(value) if isinstance(value, Integral) else float(value) for value in values))
