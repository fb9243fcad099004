"""Formal vectors, and the numbers that are linear in their scalar products. Each has rows, as an `Approx` does.

A proof rests on this module: whatever it cannot follow exactly, it refuses. Each value has a degree in L, and only
values of one degree add up, so what holds for L = 1 holds for every L.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar, NamedTuple, NoReturn, Self

import numpy as np

from generators.numerics.precise import Array, Number
from theorems.language.approx import Approx, Comparison, numpy_function
from theorems.language.mistakes import calling_line

READING = 2e-15
"""A float stands for a fraction with a denominator of up to a million, if one lies this close. So 2/3 is exact."""

_MOST_SIMPLE = 10**6


class UntraceableError(Exception):
    raised: ClassVar[int] = 0
    """A count, so that a statement cannot hide one by catching it."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        UntraceableError.raised += 1


def fraction(number: float) -> Fraction:
    simple = Fraction(number).limit_denominator(_MOST_SIMPLE)
    return simple if abs(simple - Fraction(number)) <= READING * abs(number) else Fraction(number)


class Definition(NamedTuple):
    """How a real problem gives an unknown its value. `valuation.py` reads these."""

    operation: str
    arguments: tuple[Number, ...] = ()


@dataclass(eq=False)
class Basis:
    """The unknowns. Each place stands for a vector and for a number, of which either may go unused."""

    exact: bool
    names: list[str] = field(default_factory=list)
    given: list[tuple[str, Scalar]] = field(default_factory=list)
    """Numbers that are at least 0, by the meaning of an unknown."""
    definitions: dict[int, Definition] = field(default_factory=dict)
    radicands: list[tuple[str, Scalar]] = field(default_factory=list)
    """The numbers whose roots were taken, and which are not plainly squares, each with the line that took it."""

    def new(self, name: str, definition: Definition | None = None) -> Array:
        if definition:
            self.definitions[len(self.names)] = definition
        self.names.append(name if name not in self.names else f"{name}#{len(self.names)}")
        return self.units([len(self.names) - 1])

    def units(self, places: Sequence[int]) -> Array:
        return np.eye(len(self.names), dtype=int)[list(places)].astype(object if self.exact else float)

    def read(self, number: Number) -> Number:
        """A plain number, or a column of them, as coefficients."""
        if isinstance(number, Approx):
            if number.value.shape[1] > 1 or not np.isfinite(number.error).all():
                raise UntraceableError("it has a vector of plain numbers, or a number that is not known")
            return np.array([[self.read(row[0])] for row in number.value])
        if np.ndim(number) or not np.isfinite(float(number)):
            raise UntraceableError("it has an array, or a number that is not finite")
        if not self.exact:
            return float(number)
        return Fraction(number) if isinstance(number, int | Fraction) else fraction(float(number))

    def is_rounded(self, number: Number) -> bool:
        """Returns whether the coefficient that `read` gives may differ by rounding from the one that was meant."""
        if not self.exact or isinstance(number, Approx):
            return not isinstance(number, int)
        return not isinstance(number, int | Fraction) and fraction(float(number)).denominator > _MOST_SIMPLE


def wide(rows: Array, width: int) -> Array:
    """Coefficients from before some unknowns were added."""
    if rows.shape[1] >= width:
        return rows[:, :width]
    return np.concatenate([rows, np.zeros((len(rows), width - rows.shape[1]), rows.dtype)], axis=1)


def _sum(a: Array, b: Array) -> Array:
    width = max(a.shape[1], b.shape[1])
    return np.asarray(wide(a, width) + wide(b, width))


def _refusal(reason: str) -> Callable[..., NoReturn]:
    def refuse(*_: object) -> NoReturn:
        raise UntraceableError(reason)

    return refuse


class Formal:
    degree: float

    __bool__ = _refusal("it branches on a value")
    value = property(_refusal("it branches on a value"))
    __float__ = _refusal("it needs a value as a plain number")
    __getitem__ = __iter__ = __len__ = _refusal("it reads coordinates")
    __hash__ = object.__hash__

    def __getattr__(self, name: str) -> Number:
        if name.startswith("_"):
            raise AttributeError(name)
        raise UntraceableError(f"it reads .{name} of a value")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Number, **options: object) -> Number:
        return numpy_function(ufunc.__name__ if method == "__call__" and not options else method, inputs)

    def __array_function__(self, function: Callable[..., object], _: object, inputs: Number, options: object) -> Number:
        return numpy_function(function.__name__ if not options else "", inputs)

    def elementary(self, name: str, *others: Number) -> Number:
        return Opaque(f"it takes the {name} of a value")

    def __pow__(self, power: Number) -> Number:
        return self.elementary("power")

    def __abs__(self) -> Number:
        return self.elementary("modulus")

    def __rpow__(self, base: Number) -> Number:
        return self.elementary("exponential")

    def __rtruediv__(self, other: Number) -> Number:
        return self.elementary("inverse")

    @property
    def is_zero(self) -> bool:
        return False

    def times(self, factor: Number) -> Self:
        """By a plain number."""
        raise NotImplementedError

    def plus(self, other: Self) -> Self:
        raise NotImplementedError

    def __add__(self, other: Number) -> Number:
        if isinstance(other, Opaque):
            return other
        if other.is_zero if isinstance(other, Formal) else not np.any(getattr(other, "value", other)):
            if type(other) is not type(self) or isinstance(self, Root):
                return replace(self)  # type: ignore[type-var]
        elif type(other) is not type(self) or isinstance(self, Root):
            return Opaque("it adds a constant or a norm to a value")
        elif other.degree != self.degree and not self.is_zero:
            return Opaque("it is not homogeneous in L")
        total = self.plus(other)
        return replace(total, degree=other.degree if self.is_zero else self.degree)  # type: ignore[type-var]

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Constant):
            scaled: Number = self.times(other.number)
            return scaled if isinstance(scaled, Opaque) else replace(scaled, degree=self.degree + other.degree)
        if isinstance(other, Formal):
            return other if isinstance(other, Opaque) else Opaque("it multiplies two unknowns")
        return self.times(other)

    def __truediv__(self, other: Number) -> Number:
        return self * (Fraction(1, other) if isinstance(other, int) else 1 / other)

    def __radd__(self, other: Number) -> Number:
        return self + other

    def __rmul__(self, other: Number) -> Number:
        return self * other

    def __neg__(self) -> Number:
        return self * -1

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __le__(self, other: Number) -> Comparison:
        return Comparison(self, "≤", other)  # type: ignore[arg-type]

    def __lt__(self, other: Number) -> Comparison:
        return Comparison(self, "<", other)  # type: ignore[arg-type]

    def __ge__(self, other: Number) -> Comparison:
        return Comparison(other, "≤", self)  # type: ignore[arg-type]

    def __gt__(self, other: Number) -> Comparison:
        return Comparison(other, "<", self)  # type: ignore[arg-type]

    def __eq__(self, other: Number) -> Comparison:  # type: ignore[override]
        return Comparison(self, "=", other)  # type: ignore[arg-type]

    def __ne__(self, other: Number) -> Comparison:  # type: ignore[override]
        return Comparison(self, "≠", other)  # type: ignore[arg-type]

    def copy(self) -> Self:
        return replace(self)  # type: ignore[type-var]

    __pos__ = copy

    def rows(self, samples: Number) -> Self:
        raise NotImplementedError

    @property
    def first(self) -> Self:
        return self.rows(slice(1))

    @property
    def last(self) -> Self:
        return self.rows(slice(-1, None))


@dataclass(frozen=True, eq=False)
class Opaque(Formal):
    """What cannot be followed. It does no harm until a side or an oracle needs it."""

    reason: str

    def _same(self, *_: object) -> Opaque:
        return self

    __add__ = __mul__ = __matmul__ = __rmatmul__ = elementary = rows = _same  # type: ignore[assignment]

    def __getattr__(self, name: str) -> Number:
        raise AttributeError(name) if name.startswith("_") else UntraceableError(self.reason)


@dataclass(frozen=True, eq=False)
class Constant(Formal):
    """A plain number times a power of L."""

    number: Number
    degree: float

    @staticmethod
    def of(number: Number, degree: float) -> Number:
        return Constant(number, degree) if degree else number

    @property
    def is_zero(self) -> bool:
        return not np.any(getattr(self.number, "value", self.number))

    def times(self, factor: Number) -> Constant:
        return Constant(self.number * (float(factor) if isinstance(factor, Fraction) else factor), self.degree)

    def plus(self, other: Constant) -> Constant:
        return Constant(self.number + other.number, self.degree)

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Constant):
            return Constant.of(self.number * other.number, self.degree + other.degree)
        return other * self if isinstance(other, Formal) else self.times(other)

    def __rtruediv__(self, other: Number) -> Number:
        return Constant(other / self.number, -self.degree)

    def __pow__(self, power: Number) -> Number:
        return Constant.of(self.number**power, self.degree * float(power))

    def elementary(self, name: str, *others: Number) -> Number:
        return self**0.5 if name == "sqrt" else super().elementary(name)


@dataclass(frozen=True, eq=False)
class Vector(Formal):
    basis: Basis
    parts: Array
    degree: float = 0
    rounding: float = 0.0
    """How far rounded floats may have moved the coefficient of x*, which is the first unknown."""

    @property
    def is_zero(self) -> bool:
        return not self.parts.any()

    def times(self, factor: Number) -> Vector:
        parts, rounding = self.parts * (c := self.basis.read(factor)), 0.0
        if parts[:, 0].any():
            own = 16 * READING * np.abs(parts[:, 0]).max() if self.basis.is_rounded(factor) else 0
            rounding = float(self.rounding * np.max(np.abs(c)) + own)
        return Vector(self.basis, parts, self.degree, rounding)

    def plus(self, other: Vector) -> Vector:
        """Weights such as a and 1 − a, for an irrational a, must not leave their rounding as a multiple of x*."""
        parts, rounding = _sum(self.parts, other.parts), self.rounding + other.rounding
        if not self.basis.exact:
            rounding += READING / 4 * np.abs(parts[:, 0]).max()
        if rounding:
            left = np.abs(parts[:, 0])
            parts[:, 0][(left <= 16 * READING * np.abs(self.parts[:, 0])) & (left <= rounding)] = 0
        return Vector(self.basis, parts, 0, rounding if parts[:, 0].any() else 0.0)

    def _updated(self, result: Number) -> Vector:
        """Completes `+=` and its like as NumPy does: the vector changes under all its names."""
        if not isinstance(result, Vector):
            raise UntraceableError(result.reason)
        vars(self).update(vars(result))
        return self

    def __iadd__(self, other: Number) -> Vector:
        return self._updated(self + other)

    def __isub__(self, other: Number) -> Vector:
        return self._updated(self - other)

    def __imul__(self, other: Number) -> Vector:
        return self._updated(self * other)

    def __itruediv__(self, other: Number) -> Vector:
        return self._updated(self / other)

    def __matmul__(self, other: Number) -> Scalar:
        if isinstance(other, Opaque):
            raise UntraceableError(other.reason)
        if not isinstance(other, Vector):
            raise UntraceableError("it has a vector or a matrix of plain numbers")
        none = np.zeros((max(len(self.parts), len(other.parts)), 1), self.parts.dtype)
        is_square = other is self or np.array_equal(self.parts, other.parts)
        return Scalar(self.basis, none, ((self.parts, other.parts),), self.degree + other.degree, is_square)

    __rmatmul__ = dot = __matmul__

    def rows(self, samples: Number) -> Vector:
        return replace(self, parts=self.parts[samples])

    @staticmethod
    def stacked(vectors: Sequence[Vector]) -> Vector:
        basis, degrees = vectors[0].basis, {v.degree for v in vectors if not v.is_zero}
        if len(degrees) > 1:
            raise UntraceableError("it is not homogeneous in L")
        parts = np.vstack([wide(v.parts, len(basis.names)) for v in vectors])
        return Vector(basis, parts, max(degrees, default=0), max(v.rounding for v in vectors))


@dataclass(frozen=True, eq=False)
class Scalar(Formal):
    """A combination of the unknown numbers, plus scalar products."""

    basis: Basis
    linear: Array
    products: tuple[tuple[Array, Array], ...] = ()
    degree: float = 0
    is_square: bool = False
    """Whether it is a sum of squares as it is written."""

    @property
    def is_zero(self) -> bool:
        return not (self.linear.any() or any(a.any() and b.any() for a, b in self.products))

    def times(self, factor: Number) -> Scalar:
        c = self.basis.read(factor)
        products = tuple((c * a, b) for a, b in self.products)
        return Scalar(self.basis, c * self.linear, products, self.degree, self.is_square and bool(np.all(c >= 0)))

    def plus(self, other: Scalar) -> Scalar:
        linear, products = _sum(self.linear, other.linear), self.products + other.products
        return Scalar(self.basis, linear, products, 0, self.is_square and other.is_square)

    def rows(self, samples: Number) -> Scalar:
        def some(parts: Array) -> Array:
            return np.asarray(np.broadcast_to(parts, (len(self.linear), parts.shape[1]))[samples])

        return replace(self, linear=some(self.linear), products=tuple((some(a), some(b)) for a, b in self.products))

    def __pow__(self, power: Number) -> Number:
        return self if power == 1 else self.elementary("sqrt" if power == 0.5 else "power")

    def elementary(self, name: str, *others: Number) -> Number:
        if name == "sqrt":
            self.basis.radicands += [] if self.is_square else [(calling_line(), self)]
            return Root(replace(self, degree=0), self.degree / 2)
        if name not in ("minimum", "maximum") or not isinstance(both := self + others[0], Scalar):
            return super().elementary(name)
        if len(both.linear) > 1 or both.degree != self.degree:
            return super().elementary(name)
        sign = 1 if name == "minimum" else -1
        extreme = Scalar(self.basis, self.basis.new(name, Definition(name, (self, *others))), (), self.degree)
        self.basis.given += [(f"the {name} bounds its term", (term - extreme) * sign) for term in (self, *others)]
        return extreme

    def at(self, gram: Array, numbers: Array) -> Array:
        """Its rows' values, given the unknowns."""
        n = len(numbers)
        products = (((wide(a, n) @ gram) * wide(b, n)).sum(axis=1) for a, b in self.products)
        return np.asarray(wide(self.linear, n) @ numbers + sum(products))


@dataclass(frozen=True, eq=False)
class Root(Formal):
    """The square root of a number. Unless that is plainly a square, a proof must also show that it is not negative."""

    square: Scalar
    degree: float = 0

    def times(self, factor: Number) -> Number:
        if np.any(self.square.basis.read(factor) < 0):
            return Opaque("it subtracts a norm")
        return Root(self.square.times(factor).times(factor), self.degree)

    def rows(self, samples: Number) -> Root:
        return replace(self, square=self.square.rows(samples))

    def __pow__(self, power: Number) -> Number:
        if power != 2 or not self.square.is_square:
            return super().elementary("power")
        return replace(self.square, degree=2 * self.degree)

    def __mul__(self, other: Number) -> Number:
        return self**2 if other is self else super().__mul__(other)

    def elementary(self, name: str, *others: Number) -> Number:
        if name not in ("minimum", "maximum") or not isinstance(others[0], Root) or others[0].degree != self.degree:
            return super().elementary(name)
        extreme = self.square.elementary(name, others[0].square)
        return extreme if isinstance(extreme, Opaque) else Root(extreme, self.degree)
