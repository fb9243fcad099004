"""Defines the symbols that a claim's code computes with. Each holds a formula in the kernel's notation.

A user's claim is traced for L = 1. Each value has a degree in L, and only values of one degree add up, so what holds
for L = 1 holds for every L. Whatever cannot be followed exactly is refused.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NoReturn, Protocol, Self, TypeVar

import numpy as np

from theorems.language.approx import Approx, Comparison, Relation, maximum, minimum, numpy_function
from theorems.language.mistakes import calling_line


class TapeProtocol(Protocol):
    """This protocol lists what a symbol needs from the tape that it is written on."""

    solution: Vector
    assumes: dict[str, None]
    radicands: list[tuple[str, Scalar]]

    @property
    def is_general(self) -> bool: ...
    def value(self, text: str) -> Any: ...
    def constant(self, number: Fraction) -> Scalar: ...
    def shortened(self, value: F) -> F: ...
    def least(self, a: Scalar, b: Scalar) -> Scalar: ...
    def greatest(self, family: Scalar) -> Scalar: ...
    def decide(self, compared: Comparison) -> bool: ...
    def require_nonzero(self, divisor: Scalar) -> None: ...
    def elementary(self, value: Scalar, name: str, other: Any = None) -> Any: ...
    def along(self, value: Formula, name: str) -> Any: ...


F = TypeVar("F", bound="Formula")

READING = 2e-15
"""A float stands for a fraction with a denominator of up to a million, if one lies this close. So 2/3 is exact."""

BRANCHES = "it branches on a value"
_MOST_SIMPLE = 10**6
SUM, PRODUCT, ATOM = range(3)
"""These levels of precedence say how tightly a formula binds."""


class UntraceableError(Exception):
    """A claim's code cannot be followed exactly on symbols. The message says why."""

    raised: ClassVar[int] = 0
    """This counts the errors that were raised, so that a statement cannot hide one by catching it."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        UntraceableError.raised += 1


def fraction(number: Any) -> Fraction:
    """Returns the fraction that a plain number stands for."""
    if isinstance(number, int | Fraction):
        return Fraction(number)
    if np.ndim(number) or not np.isfinite(number := float(number)):
        raise UntraceableError("it has an array, or a number that is not finite")
    simple = Fraction(number).limit_denominator(_MOST_SIMPLE)
    return simple if abs(simple - Fraction(number)) <= READING * abs(number) else Fraction(number)


def _refusal(reason: str) -> Callable[..., Any]:
    def refuse(*_: object) -> NoReturn:
        raise UntraceableError(reason)

    return refuse


def _comparison(relation: Relation, *, is_reversed: bool = False) -> Callable[[Any, Any], Any]:
    return lambda a, b: Undecided(b, relation, a) if is_reversed else Undecided(a, relation, b)


class Formal:
    """Every symbol derives from this class. A plain number that varies with the step turns a symbol into `Rows`."""

    __bool__ = _refusal(BRANCHES)
    __float__ = _refusal("it needs a value as a plain number")
    __getitem__ = __iter__ = __len__ = _refusal("it reads coordinates; for a list of values, use sum or lc.mean")
    __le__, __lt__, __eq__, __ne__ = map(_comparison, ("≤", "<", "=", "≠"))  # type: ignore[arg-type]
    __ge__, __gt__ = _comparison("≤", is_reversed=True), _comparison("<", is_reversed=True)
    __hash__ = object.__hash__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise UntraceableError(f"it reads .{name} of a value")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: object) -> Any:
        return numpy_function(ufunc.__name__ + " with options" * (method != "__call__" or bool(options)), inputs)

    def __array_function__(self, function: Callable[..., object], _: object, inputs: Any, options: object) -> Any:
        return numpy_function(function.__name__ + " with options" * bool(options), inputs)

    def elementary(self, name: str, *others: Any) -> Any:
        """Applies a function of the language, such as "sqrt" or "minimum"."""
        return opaque(f"it takes the {name} of a value")

    def combined(self, name: str, other: Any) -> Any:
        """Applies "add", "mul" or "matmul" to this and one other value."""
        raise NotImplementedError

    def _binary(self, name: str, other: Any) -> Any:
        if hasattr(type(other), "is_moving"):
            return NotImplemented
        if isinstance(other, Approx):
            if other.value.shape[1] > 1:
                raise UntraceableError("it has a vector of plain numbers")
            numbers = zip(other.value[:, 0], other.error[:, 0], strict=True)
            other = Rows(
                [value if error < np.inf else opaque("it has a number that is not known") for value, error in numbers]
            )
        if isinstance(other, Rows) and not isinstance(self, Rows):
            return Rows([self]).combined(name, other)
        return other if isinstance(other, Opaque) else self.combined(name, other)

    def __add__(self, other: Any) -> Any:
        return self._binary("add", other)

    def __mul__(self, other: Any) -> Any:
        return self._binary("mul", other)

    def __matmul__(self, other: Any) -> Any:
        return self._binary("matmul", other)

    __radd__, __rmul__, __rmatmul__, dot = __add__, __mul__, __matmul__, __matmul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (Fraction(1, other) if isinstance(other, int) else 1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self.elementary("inverse") * other

    def __pow__(self, power: Any) -> Any:
        return self.elementary("power", power)

    def __rpow__(self, base: Any) -> Any:
        return self.elementary("exponential", base)

    def __abs__(self) -> Any:
        return self.elementary("modulus")

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    __pos__ = sum_so_far = least_so_far = greatest_so_far = copy
    first = last = property(copy)

    def rows(self, samples: Any) -> Any:
        return Rows([self]).rows(samples)

    def _updated(self, result: Any) -> Any:
        return result

    def __iadd__(self, other: Any) -> Any:
        return self._updated(self + other)

    def __isub__(self, other: Any) -> Any:
        return self._updated(self - other)

    def __imul__(self, other: Any) -> Any:
        return self._updated(self * other)

    def __itruediv__(self, other: Any) -> Any:
        return self._updated(self / other)


class Undecided(Comparison):
    """An undecided comparison is between symbols. Testing it divides the statement into cases, if the tape allows."""

    def __bool__(self) -> bool:
        sides: list[object] = [self.lhs, self.rhs]
        scalar = next((side for side in sides if isinstance(side, Scalar)), None)
        if scalar is None:
            raise UntraceableError(BRANCHES)
        return bool(scalar.tape.decide(self))

    def __array__(self, dtype: object = None, copy: object = None) -> Any:
        return np.array(bool(self))

    def all(self) -> Undecided:
        return self


@dataclass(eq=False)
class Opaque(Formal):
    """An opaque value cannot be traced. It does no harm until an inequality or an oracle needs it."""

    reason: str

    def elementary(self, name: str, *others: Any) -> Opaque:
        return self

    def combined(self, name: str, other: Any) -> Opaque:
        return self

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name) if name.startswith("_") else UntraceableError(self.reason)


def opaque(reason: str) -> Opaque:
    return Opaque(reason + calling_line())


@dataclass(eq=False)
class Rows(Formal):
    """Rows hold a value for each step of an iteration. A single row serves every step."""

    entries: list[Any]

    @staticmethod
    def each(function: Callable[..., Any], *values: Any) -> Rows:
        """Returns the function's results at each step."""
        lists = [value.entries if isinstance(value, Rows) else [value] for value in values]
        count = max(map(len, lists))
        return Rows(
            [function(*row) for row in zip(*(one * count if len(one) == 1 else one for one in lists), strict=True)]
        )

    def combined(self, name: str, other: Any) -> Rows:
        return Rows.each(getattr(operator, name), self, other)

    def elementary(self, name: str, *others: Any) -> Rows:
        return Rows.each(lambda entry, *rest: entry.elementary(name, *rest), self, *others)

    def rows(self, samples: Any) -> Rows:
        return Rows([self.entries[k] for k in np.arange(len(self.entries))[samples]])

    first = property(lambda self: self.rows(slice(1)))
    last = property(lambda self: self.rows(slice(-1, None)))

    def sum_so_far(self) -> Rows:
        return Rows(list(itertools.accumulate(self.entries)))

    def least_so_far(self) -> Rows:
        return Rows(list(itertools.accumulate(self.entries, minimum)))

    def greatest_so_far(self) -> Rows:
        return Rows(list(itertools.accumulate(self.entries, maximum)))

    def _updated(self, result: Any) -> Any:
        if self.entries and isinstance(self.entries[0], Vector):
            self.entries, result = result.entries, self
        return result


@dataclass(eq=False)
class Constant(Formal):
    """A constant is a plain number times a power of L."""

    number: Any
    degree: float

    @staticmethod
    def of(number: Any, degree: float) -> Any:
        return Constant(number, degree) if degree else number

    def combined(self, name: str, other: Any) -> Any:
        if isinstance(other, Formal) and not isinstance(other, Constant):
            return other.combined(name, self)
        number, degree = (other.number, other.degree) if isinstance(other, Constant) else (float(other), 0)
        if name == "mul":
            return Constant.of(self.number * number, self.degree + degree)
        if number and self.number and degree != self.degree:
            return opaque("it is not homogeneous in L")
        return Constant.of(self.number + number, self.degree if self.number else degree)

    def __rtruediv__(self, other: Any) -> Any:
        return (
            other * Constant(1 / self.number, -self.degree)
            if isinstance(other, Approx)
            else Constant(other / self.number, -self.degree)
        )

    def elementary(self, name: str, *others: Any) -> Any:
        if name in ("sqrt", "inverse", "power") and self.number >= 0:
            power = others[0] if others else 0.5 if name == "sqrt" else -1
            return Constant.of(self.number**power, self.degree * float(power))
        return super().elementary(name)


def _along(name: str) -> Callable[..., Any]:
    """Returns a method that reads a value at other times of a run, which only the value's tape can do."""
    return lambda value: value.tape.along(value, name)


@dataclass(eq=False)
class Formula(Formal):
    """A formula is a number or a vector, held as the text that the kernel reads."""

    tape: TapeProtocol
    text: str
    binding: int = ATOM
    degree: float = 0
    is_indexed: bool = False
    is_zero: bool = False
    """This says whether the formula is 0 as it is written."""

    @property
    def exact(self) -> Any:
        """Returns the formula's value in the kernel's algebra."""
        return self.tape.value(self.text)

    @property
    def value(self) -> Self:
        """Returns the symbol itself, since it has no error bound to drop."""
        if not self.tape.is_general:
            raise UntraceableError("it needs a value as a plain number")
        return self

    first, last = property(_along("first")), property(_along("last"))
    sum_so_far, least_so_far, greatest_so_far = map(_along, ("sum", "minimum", "maximum"))

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def made(self, text: str, binding: int, other: Formula | None = None, **fields: Any) -> Self:
        """Returns a value of the same sort that is computed from this one, and perhaps from another."""
        fields = {
            "degree": self.degree,
            "is_indexed": self.is_indexed or bool(other is not None and other.is_indexed),
        } | fields
        return self.tape.shortened(type(self)(self.tape, text, binding, **fields))

    def times(self, c: Fraction, *, is_rounded: bool = False) -> Self:
        if c == 1 or self.is_zero:
            return self.copy()
        text = self.within(PRODUCT)
        text, c = (text[1:], -c) if text[0] == "-" else (text, c)
        text = (
            "-" * (c < 0)
            + f"{abs(c.numerator)}*" * (abs(c.numerator) != 1)
            + text
            + f"/{c.denominator}" * (c.denominator > 1)
        )
        return self.made(text, PRODUCT, is_zero=not c)

    def plus(self, other: Self) -> Self:
        is_negative = other.text[0] == "-" and other.binding == PRODUCT
        return self.made(
            f"{self.text} - {other.text[1:]}" if is_negative else f"{self.text} + {other.text}", SUM, other
        )

    def combined(self, name: str, other: Any) -> Any:
        if isinstance(other, Root | Formula) or name == "matmul":
            return getattr(self, f"_{name}")(other)
        number, degree = (other.number, other.degree) if isinstance(other, Constant) else (other, 0)
        c = fraction(number)
        if name == "mul":
            scaled = self.times(c, is_rounded=c.denominator > _MOST_SIMPLE and not isinstance(number, Fraction))
            scaled.degree = self.degree + degree
            return scaled
        if not c:
            return self.copy()
        constant = self.tape.constant(c)
        constant.degree = degree
        return self._add(constant)

    def _add(self, other: Any) -> Any:
        if (isinstance(other, Formula) and other.is_zero) or self.is_zero:
            return (other if self.is_zero and type(other) is type(self) else self if other.is_zero else other).copy()
        if type(other) is not type(self):
            return opaque("it adds a norm or a vector to a number")
        if other.degree != self.degree and not other.exact.is_zero:
            return other.copy() if self.exact.is_zero else opaque("it is not homogeneous in L")
        return self.plus(other)

    def _mul(self, other: Any) -> Any:
        if not (self.tape.is_general and Scalar in (type(self), type(other))):
            return opaque("it multiplies two unknowns")
        a, b = (self, other) if isinstance(self, Scalar) else (other, self)
        return b.made(f"{a.within(PRODUCT)}*{b.within(ATOM)}", PRODUCT, a, is_zero=a.is_zero or b.is_zero)

    def __truediv__(self, other: Any) -> Any:
        if not (isinstance(other, Scalar) and self.tape.is_general):
            return super().__truediv__(other)
        self.tape.require_nonzero(other)
        return self.made(f"{self.within(PRODUCT)}/{other.within(ATOM)}", PRODUCT, other)

    def sum(self) -> Self:
        """Returns the sum over the constraints."""
        if not self.is_indexed:
            raise UntraceableError("it sums coordinates")
        return self.made(f"total({self.text})", ATOM, is_indexed=False)


@dataclass(eq=False)
class Vector(Formula):
    """A vector is a formula for a vector, or for the typical row of a Jacobian."""

    weight: Fraction = Fraction(0)
    """This says how far the vector moves with x* when all points are shifted: 1 for a point, and 0 for a gradient."""
    rounding: float = 0.0
    """This bounds the error that rounded floats may have put into the weight."""

    def times(self, c: Fraction, *, is_rounded: bool = False) -> Vector:
        result = super().times(c)
        if self.weight:
            result.weight = self.weight * c
            result.rounding = float(self.rounding * abs(c) + 16 * READING * is_rounded * abs(result.weight))
        return result

    def plus(self, other: Vector) -> Vector:
        """Adds two vectors.

        Weights a and 1 − a, for an irrational a, must not leave their rounding as a multiple of x*.
        """
        result, weight, rounding = super().plus(other), self.weight + other.weight, self.rounding + other.rounding
        if 0 < abs(weight) <= min(rounding, 16 * READING * abs(self.weight)):
            self.tape.assumes[
                "weights that add up to 1, but for the rounding of floats, are meant to do so exactly"
            ] = None
            return Formula.plus(result, self.tape.solution.times(-weight))
        result.weight, result.rounding = weight, rounding * bool(weight)
        return result

    def _matmul(self, other: Any) -> Scalar:
        if not isinstance(other, Vector):
            raise UntraceableError("it has a vector or a matrix of plain numbers")
        text, is_indexed = f"{self.within(ATOM)} @ {other.within(ATOM)}", self.is_indexed or other.is_indexed
        product = Scalar(
            self.tape, text, PRODUCT, self.degree + other.degree, is_indexed, self.is_zero or other.is_zero
        )
        product.is_square, product.of = self.text == other.text, self.text
        return product

    def _updated(self, result: Any) -> Vector:
        """Completes `+=` and its like as NumPy does: the vector changes under all its names."""
        if not isinstance(result, Vector):
            raise UntraceableError(getattr(result, "reason", "it changes a vector in place at each step"))
        vars(self).update(vars(result))
        return self

    @property
    def T(self) -> Matrix:
        """Returns the transpose of a Jacobian, which forms weighted sums of its rows."""
        return Matrix(lambda weights: (weights * self).sum())


@dataclass(frozen=True)
class Matrix:
    """A matrix is a linear map on symbols. A diagonal matrix is applied with `*`."""

    times: Callable[[Any], Any]

    def __matmul__(self, other: Any) -> Any:
        return self.times(other)

    __mul__ = __matmul__


@dataclass(eq=False)
class Scalar(Formula):
    """A scalar is a formula for a number."""

    is_square: bool = False
    """This says whether the formula is a sum of squares as it is written."""
    of: str | None = None
    """If the formula is a single scalar product, this is its first vector."""

    def times(self, c: Fraction, *, is_rounded: bool = False) -> Scalar:
        result = super().times(c)
        result.is_square = self.is_square and c >= 0
        return result

    def plus(self, other: Scalar) -> Scalar:
        result = super().plus(other)
        result.is_square = self.is_square and other.is_square
        return result

    def _matmul(self, other: Any) -> Any:
        return (self * other).sum()

    def __rtruediv__(self, other: Any) -> Any:
        return self.tape.constant(fraction(other)) / self if self.tape.is_general else super().__rtruediv__(other)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def max(self) -> Any:
        """Returns the greatest over the constraints."""
        return self.tape.greatest(self)

    def elementary(self, name: str, *others: Any) -> Any:
        if name == "power" and not isinstance(others[0], Formal) and others[0] in (0.5, 1):
            return self.elementary("sqrt") if others[0] == 0.5 else self.copy()
        if self.tape.is_general:
            return self.tape.elementary(self, name, *others)
        if name == "sqrt":
            self.tape.radicands += [] if self.is_square else [(calling_line(), self)]
            return Root(self)
        if (
            name in ("minimum", "maximum")
            and isinstance(other := 0 * self + others[0], Scalar)
            and isinstance(self + other, Scalar)
        ):
            return self.tape.least(self, other) if name == "minimum" else -self.tape.least(-self, -other)
        return super().elementary(name)


@dataclass(eq=False)
class Root(Formal):
    """A root is the square root of a number in a user's claim. Two roots are compared by their squares."""

    square: Scalar
    is_zero = False

    def combined(self, name: str, other: Any) -> Any:
        number = other.number if isinstance(other, Constant) else other
        if name == "mul" and isinstance(other, Root) and other.square.text == self.square.text:
            return self**2
        if isinstance(number, Formal) or name == "matmul":
            return (
                self.copy() if name == "add" and getattr(other, "is_zero", False) else opaque("it computes with a norm")
            )
        if name == "mul":
            return Root(self.square * other * other) if number >= 0 else opaque("it subtracts a norm")
        return opaque("it adds a constant to a norm") if number else self.copy()

    def elementary(self, name: str, *others: Any) -> Any:
        if name == "power" and not isinstance(others[0], Formal) and others[0] == 2 and self.square.is_square:
            return self.square.copy()
        if name in ("minimum", "maximum") and isinstance(others[0], Root):
            return Root(found) if isinstance(found := self.square.elementary(name, others[0].square), Scalar) else found
        return super().elementary(name)


def entries(value: Any) -> Sequence[Any]:
    """Returns a value's rows. A plain column of numbers has them too."""
    return (
        value.entries if isinstance(value, Rows) else list(value.value[:, 0]) if isinstance(value, Approx) else [value]
    )
