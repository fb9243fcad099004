"""Defines what a class of functions, operators, sets or linear maps tells the engine."""

from __future__ import annotations

import copy
import math
import numbers
from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from generators.members import Member
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, Number, Precise
from generators.numerics.tolerance import PRECISE, ROUNDING
from generators.source import Source
from theorems.language.inequality import Inequalities
from theorems.language.ranges import Among, Between, range_of

INWARD = 4 * ROUNDING
"""A member that is on the edge of its class is moved inwards by this fraction, so that it is inside exactly."""

SUM, A_FLOW = "a larger sum", "a flow"
"""A part's `used` includes the first name unless the part is the whole objective, and the second under a flow."""


class Point(NamedTuple):
    """A point holds x, a gradient, subgradient, operator value or normal g at x, and the function value f."""

    x: Any
    g: Any
    f: Any


class Part:
    """This is a class of functions, operators, sets or linear maps. Subclass it as a frozen dataclass of its constants.

    It needs `words`, its conditions, and either a `subclass` or real members of its own.
    """

    kind: ClassVar[Literal["function", "operator", "set", "linear map"]] = "function"
    words: str
    """This says what its members are, as in "convex and L-smooth"."""
    oracles: ClassVar[tuple[str, ...]] = ("value", "gradient")
    is_single_valued: ClassVar[bool] = True
    """This says that it has one g at every x."""
    has_remainder: ClassVar[bool] = False
    """This gives each point a further vector r, with which `among` can say that a matrix is positive semidefinite."""

    used: frozenset[str] = frozenset()
    """These are the names that a claim's code uses. They tell, for example, whether a member needs a minimiser."""
    inner: str | None = None
    """This names the linear map that it is composed with, in a sum."""

    def between(self, a: Point, b: Point) -> Inequalities:
        """Yields the interpolation conditions, which hold between any two of its points."""
        yield from ()

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        """Yields the further conditions that hold between any point and x*."""
        yield from ()

    def among(self, a: Any, b: Any, solution: Point) -> Inequalities:
        """Yields equations that hold for any two points. For given steps, they take the place of `between`."""
        yield from ()

    @property
    def is_alone(self) -> bool:
        """Tells whether its conditions need x* to be its own minimiser or zero, so that it can be in no larger sum."""
        return type(self).at_solution is not Part.at_solution

    @property
    def steepest(self) -> float:
        """Returns the greatest norm that a member's subgradient may have at x*."""
        return 0 if self.is_alone else math.inf

    @property
    def subclass(self) -> Part | None:
        """Returns a class within this one, whose members serve as its own. A counterexample there is one here."""
        return None

    @property
    def is_interpolable(self) -> bool:
        """Tells whether `through` finds a member through any points that meet the conditions."""
        return type(self).through is not Part.through

    @property
    def _within(self) -> Part:
        if not self.subclass:
            raise InputError(f"{type(self).__name__} needs a subclass, or the methods random and includes")
        return self.subclass.changed(used=self.used)

    def random(self, source: Source, slope: Array) -> Member:
        """Draws a member that has this gradient, subgradient or normal at x*."""
        return self._within.random(source, slope)

    def through(self, points: Point) -> Member:
        """Returns a member through these rows of points, or near them. The first is x*, where x and f are 0."""
        return self._within.through(points)

    def includes(self, member: Member) -> bool:
        """Tells whether a member surely belongs to the class."""
        return self._within.includes(member)

    def inside(self, member: Member) -> Member:
        """Moves a member that belongs to the class only up to rounding, so that it belongs exactly."""
        return self._within.inside(member) if self.subclass and not self.is_interpolable else member

    def shown(self, x: Number, slope: Number) -> Number:
        """Returns what `operator` gives at a point with this g."""
        return slope

    def constants(self, L: Number) -> dict[str, Any]:
        """Returns the numbers that a claim can read. Those of a class that leaves L free follow from this L."""
        return {name: one for name, one in vars(self).items() if name not in ("used", "inner") and one is not None}

    @property
    def ranges(self) -> dict[str, Between | Among]:
        """Returns its constants that are given as a list or a range. Each is a parameter of a claim on the class."""
        given = vars(self).items()
        return {k: range_of(k, one) for k, one in given if isinstance(one, Between | list | tuple | range | np.ndarray)}

    def at(self, parameters: Any) -> Self:
        """Returns the class for one value of each such constant."""
        values = {name: parameters[name] for name in self.ranges}
        return self.changed(**{k: one if hasattr(type(one), "elementary") else float(one) for k, one in values.items()})

    def changed(self, **fields: Any) -> Self:
        """Returns a copy with other constants, or with another `used` or `inner`."""
        if not fields:
            return self
        hidden = {name: fields.pop(name, getattr(self, name)) for name in ("used", "inner")}
        found: Any = replace(self, **fields) if fields and is_dataclass(self) else copy.copy(self)
        vars(found).update(hidden)
        return found  # type: ignore[no-any-return]

    def after(self, name: str) -> Self:
        """Returns the class of x ↦ g(A·x) in a sum, where g is of this class and the linear map A has this name."""
        if self.inner or self.is_alone:
            why = f"is after {self.inner} already" if self.inner else "is defined by its own solution"
            raise InputError(f"this {type(self).__name__} {why}, so it cannot come after {name}")
        return self.changed(inner=name)


def require_constants(part: Part, *, positive: str = "", nonnegative: str = "") -> None:
    """Raises InputError unless each of these constants is None, or a number, a list or a range of that sign."""
    ends: dict[str, Sequence[float]] = {}
    for name in (*positive.split(), *nonnegative.split()):
        if (given := getattr(part, name)) is None or hasattr(type(given), "elementary"):
            continue
        values, is_positive = range_of(name, given), name in positive.split()
        ends[name] = (values.low, values.high) if isinstance(values, Between) else values.cases
        if (least := min(ends[name])) < 0 or (least == 0 and is_positive and isinstance(values, Among)):
            raise InputError(f"{name} of {type(part).__name__} must be {'above' if is_positive else 'at least'} 0")
    if {"L", "ell"} <= ends.keys() and max(ends["ell"]) > min(ends["L"]):
        raise InputError(f"ell of {type(part).__name__} must be at most its L")


def shown_constant(name: str, value: object) -> str:
    """Returns a constant for the words of a class: its value if it is one number, and else its name."""
    return f"{float(value):g}" if isinstance(value, numbers.Real) else name


def nearly_at_most(a: Number, b: Number, size: Number) -> bool:
    """Compares constants that were computed, such as eigenvalues, to within the rounding of their own arithmetic."""
    gap = a - b
    slack = ROUNDING / 16 if not isinstance(gap, Precise) else 0 if gap.exact else PRECISE
    return bool(gap <= slack * size)


def untilted(points: Point, slope: Any = None) -> Point:
    """Returns the points with the tangent at x* subtracted. Its gradient is `slope`, or else the first point's."""
    slope = points.g[0] if slope is None else slope
    return Point(points.x, points.g - slope, points.f - points.x @ slope)
