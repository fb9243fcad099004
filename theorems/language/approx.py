"""Defines numbers that carry a bound on their own error, so that a statement needs no tolerance.

An `Approx` has a row for each sample. A scalar is one column wide, so that it multiplies a vector as it would
on paper. `a @ b` is the scalar product, or a matrix times a vector.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache, reduce
from numbers import Real
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from generators.numerics.precise import Array, Number, Precise, floats, precise
from generators.numerics.tolerance import EPSILON, ROUNDING
from theorems.language.marks import KNOWN, NUMBER, Kind, Marks
from theorems.language.mistakes import UsageError

Relation = Literal["≤", "<", "=", "≠"]

ON_SQUARE: ContextVar[Callable[[Any], Any] | None] = ContextVar("on_square", default=None)
ON_EXTREME: ContextVar[Callable[[str, Sequence[Any]], Any] | None] = ContextVar("on_extreme", default=None)
"""While a black box runs on plain floats, this hook may replace the results of `square`, `minimum` and `maximum`."""


class BranchError(TypeError):
    """A statement's `if` goes one way at some samples and the other way at others, or depends on rounding."""


class Approx:
    """An `Approx` holds a number or a vector for each sample, with a bound on its error."""

    is_viewed = False
    """This says that the vector shares coordinates with another vector, as a NumPy array does with a slice of it."""

    def __init__(self, value: object, error: float | Array = 0.0, marks: Marks = NUMBER) -> None:
        """Takes a value, and the `error` that is known beyond the rounding of the value itself."""
        value = np.asarray(value)
        value = precise(value) if value.dtype.hasobject else floats(value)
        value = value if value.ndim > 1 else value.reshape(1, value.size)
        self._set(value, error + ROUNDING * np.abs(floats(value)), marks)

    def _set(self, value: Array, error: Array, marks: Marks) -> Self:
        self.value, self.marks = value, marks
        self.error: Array = error if error.shape == value.shape else np.broadcast_to(error, value.shape)
        return self

    @classmethod
    def _of(cls, value: Array, error: Array, marks: Marks = NUMBER) -> Self:
        return cls.__new__(cls)._set(value, error, marks)

    @property
    def is_vector(self) -> bool:
        return self.marks.kind == Kind.VECTOR

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), is_viewed=False)
        return twin

    __pos__ = copy

    def _updated(self, result: Approx) -> Approx:
        """Completes `+=` and its like as NumPy does: a vector changes under all its names, and a number does not."""
        if self.is_viewed:
            raise UsageError("a vector that shares a slice with another cannot change in place: take a .copy() of it")
        if self.is_vector and isinstance(result, Approx):
            return self._set(result.value, result.error, result.marks)
        return result

    def __iadd__(self, other: Number) -> Approx:
        return self._updated(self + other)

    def __isub__(self, other: Number) -> Approx:
        return self._updated(self - other)

    def __imul__(self, other: Number) -> Approx:
        return self._updated(self * other)

    def __itruediv__(self, other: Number) -> Approx:
        return self._updated(self / other)

    def __ipow__(self, other: Number) -> Approx:
        return self._updated(self**other)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Number, **options: object) -> Any:
        return numpy_function(ufunc.__name__ + " with options" * (method != "__call__" or bool(options)), inputs)

    def __array_function__(self, function: Callable[..., object], _: object, inputs: Any, options: object) -> Any:
        return numpy_function(function.__name__ if not options else f"{function.__name__} with options", inputs)

    def __float__(self) -> float:
        raise TypeError(
            "this has a value at each sample: use lyapcheck's sqrt, log and exp, or NumPy's, and not math's"
        )

    def __le__(self, other: Number) -> Comparison:
        return NotImplemented if hasattr(other, "elementary") else Comparison(self, "≤", approx(other))

    def __lt__(self, other: Number) -> Comparison:
        return NotImplemented if hasattr(other, "elementary") else Comparison(self, "<", approx(other))

    def __ge__(self, other: Number) -> Comparison:
        return NotImplemented if hasattr(other, "elementary") else Comparison(approx(other), "≤", self)

    def __gt__(self, other: Number) -> Comparison:
        return NotImplemented if hasattr(other, "elementary") else Comparison(approx(other), "<", self)

    def __eq__(self, other: object) -> Comparison:  # type: ignore[override]
        return Comparison(self, "=", approx(other)) if isinstance(other, _NUMBERS) else NotImplemented

    def __ne__(self, other: object) -> Comparison:  # type: ignore[override]
        return Comparison(self, "≠", approx(other)) if isinstance(other, _NUMBERS) else NotImplemented

    __hash__ = object.__hash__

    @property
    def size(self) -> Array:
        return np.abs(floats(self.value))

    def __add__(self, other: Number) -> Approx:
        if hasattr(other, "elementary"):
            return NotImplemented
        other = approx(other)
        return self._of(self.value + other.value, self.error + other.error, self.marks.joined(other.marks))

    def __sub__(self, other: Number) -> Approx:
        if hasattr(other, "elementary"):
            return NotImplemented
        other = approx(other)
        return self._of(self.value - other.value, self.error + other.error, self.marks.joined(other.marks))

    def __mul__(self, other: Number) -> Approx:
        if hasattr(other, "elementary"):
            return NotImplemented
        other = approx(other)
        error = self.size * other.error + self.error * (other.size + other.error)
        return self._of(self.value * other.value, error, self.marks.times(other.marks))

    def __truediv__(self, other: Number) -> Approx:
        """Divides. Where the divisor may be 0, the error is infinite."""
        if hasattr(other, "elementary"):
            return NotImplemented
        other = approx(other)
        margin = other.size - other.error
        value = self.value / np.where(margin > 0, other.value, 1)
        error = (self.error + np.abs(floats(value)) * other.error) / np.where(margin > 0, margin, 1)
        return self._of(value, np.where(margin > 0, error, np.inf), self.marks.times(other.marks))

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Number) -> Approx:
        return approx(other) - self

    def __rtruediv__(self, other: Number) -> Approx:
        return approx(other) / self

    def __neg__(self) -> Approx:
        return self._of(-self.value, self.error, self.marks)

    def __abs__(self) -> Approx:
        return self._of(abs(self.value), self.error, self.marks)

    def __floordiv__(self, divisor: Number) -> Approx:
        if self.marks.kind != Kind.KNOWN or not isinstance(divisor, int):
            raise UsageError("// and % divide the step or the time, by a whole number")
        return Approx(np.floor((floats(self.value) + self.error) / divisor), marks=self.marks)

    def __mod__(self, divisor: Number) -> Approx:
        return self.__sub__(self.__floordiv__(divisor) * divisor)

    def __pow__(self, power: Number) -> Approx:
        """Raises to a power. One that is not whole is undefined where the base is surely negative."""
        if isinstance(power, int) and 0 < power < 8:
            result: Approx = self.copy() if power == 1 else self * self ** (power - 1)
            result.marks = self.marks.times(self.marks) if power > 1 else self.marks
            return result
        power = approx(power)
        is_whole, exponents = floats(power.value) % 1 == 0, floats(power.value)
        base = np.where(is_whole, self.value, np.maximum(self.value, 0))
        is_defined = ((exponents >= 0) | (self.size > self.error)) & (is_whole | (floats(self.value) >= -self.error))
        value, sizes = np.where(is_defined, base, base * 0 + 1) ** power.value, np.abs(floats(base))
        ends = [
            np.maximum(sizes + a * self.error, 0) ** (exponents + b * power.error) for a in (-1, 1) for b in (-1, 1)
        ]
        error = np.abs(np.array(ends) - np.abs(floats(value))).max(axis=0) + EPSILON * np.abs(floats(value))
        marks = self.marks.times(self.marks).joined(power.marks)
        marks = marks.needing(np.where(is_whole, 0, floats(self.value) + self.error), "the radicand")
        return self._of(value, np.where(is_defined, error, np.inf), marks)

    def __rpow__(self, base: Number) -> Approx:
        return type(self)(base, marks=KNOWN) ** self

    def __matmul__(self, other: Number) -> Approx:
        if hasattr(other, "elementary"):
            return NotImplemented
        other = approx(other)
        if self.value.ndim == 2:
            return self.__mul__(other._of(other.value, other.error, other.marks.of_kind(Kind.NUMBER))).sum()
        terms = self * self._of(other.value[:, None, :], other.error[:, None, :])
        return self._of(terms.value.sum(axis=-1), terms.error.sum(axis=-1), other.marks)

    def __rmatmul__(self, other: Number) -> Approx:
        """Returns the product of a constant vector or matrix with this value."""
        return Approx(np.asarray(other)[None]) @ self

    def __getitem__(self, columns: Any) -> Approx:
        """Returns some of the coordinates. As in NumPy, `x[:]` is x itself, and no copy."""
        if (isinstance(columns, slice) and columns == slice(None)) or columns is ...:
            return self
        columns, marks = ([columns], self._scalar) if isinstance(columns, int) else (columns, self.marks)
        part = self._of(self.value[:, columns], self.error[:, columns], marks)
        if isinstance(columns, slice) and self.is_vector:
            self.is_viewed = part.is_viewed = True
        return part

    def __setitem__(self, columns: Any, value: Number) -> None:
        if self[columns] is not self or not self.is_vector:
            raise UsageError("only a whole vector can be assigned to, as in x[:] = y")
        self._updated(value if isinstance(value, Approx) and value.is_vector else 0 * self + value)

    @property
    def _scalar(self) -> Marks:
        return self.marks.of_kind(Kind.NUMBER)

    @property
    def T(self) -> Approx:
        return self._of(self.value.swapaxes(1, 2), self.error.swapaxes(1, 2))

    def sum(self) -> Approx:
        """Sums over the coordinates. `max` and `min` run over them too."""
        value, error = np.add.reduce(self.value, -1, keepdims=True), np.add.reduce(self.error, -1, keepdims=True)
        return self._of(value, error, self._scalar)

    def max(self) -> Approx:
        return self._of(self.value.max(axis=-1, keepdims=True), self.error.max(axis=-1, keepdims=True), self._scalar)

    def min(self) -> Approx:
        return -(-self).max()

    def rows(self, samples: slice | list[int] | Array) -> Approx:
        marks = self.marks.by_rows(lambda depth: depth[samples], len(self.value))
        return self._of(self.value[samples], self.error[samples], marks)

    @property
    def first(self) -> Approx:
        """Returns the value at the start of a trajectory."""
        return self.rows(slice(1))

    @property
    def last(self) -> Approx:
        return self.rows(slice(-1, None))

    def greatest_so_far(self) -> Approx:
        """Returns, at each sample, the maximum over the samples up to it."""
        return self._of(np.maximum.accumulate(self.value), np.maximum.accumulate(self.error), self._so_far)

    def sum_so_far(self) -> Approx:
        """Returns, at each step of an iteration, the sum over the steps up to and including that one."""
        count = np.arange(1, len(self.value) + 1)[:, None]
        error = (self.error + count * EPSILON * self.size).cumsum(axis=0)
        return self._of(self.value.cumsum(axis=0), error, self._so_far)

    @property
    def _so_far(self) -> Marks:
        return self.marks.by_rows(np.maximum.accumulate, len(self.value))

    def least_so_far(self) -> Approx:
        return -(-self).greatest_so_far()


Quantity: TypeAlias = Approx | Any
"""This is what a statement computes. It is checked as an `Approx`, though it may be a plain or a traced value."""


class Computed(Approx):
    """This is a number in a statement that runs a plain loop.

    Its error is only its own rounding, or infinite if nothing is known of it.
    """

    def _set(self, value: Array, error: Array, marks: Marks) -> Self:
        return super()._set(value, np.where(error < np.inf, EPSILON * np.abs(floats(value)), np.inf), marks)

    # Its rows are separate runs, and no trajectory: each is its own first and last sample.
    first = last = property(Approx.copy)
    greatest_so_far = sum_so_far = Approx.copy

    # Python tries these first, so that a constant on the left does not bring errors back.
    def __radd__(self, other: Number) -> Approx:
        return self.__add__(other)

    def __rmul__(self, other: Number) -> Approx:
        return self.__mul__(other)

    def __rsub__(self, other: Number) -> Approx:
        return (-self).__add__(other)


_NUMBERS = (Approx, Real, Precise, np.ndarray)
_OPPOSITES: dict[Relation, Relation] = {"≤": "<", "<": "≤", "=": "≠", "≠": "="}


@dataclass(frozen=True, eq=False)
class Comparison:
    """This is `a <= b`, or another comparison. A statement can yield it, give it as a `where`, or branch on it."""

    lhs: Approx
    relation: Relation
    rhs: Approx

    def __array__(self, dtype: object = None, copy: object = None) -> Array:
        """Returns in which samples it surely holds. Times and constants that agree to rounding are equal."""
        gap = self.rhs - self.lhs
        value, error = floats(gap.value), gap.error
        slack = np.where(error < np.inf, -error, error) if gap.marks.kind == Kind.KNOWN else error
        if self.relation in ("≤", "<"):
            return np.asarray(value >= slack if self.relation == "≤" else value > error)
        return np.asarray(-abs(value) >= slack if self.relation == "=" else abs(value) > error)

    def __invert__(self) -> Comparison:
        return type(self)(self.rhs, _OPPOSITES[self.relation], self.lhs)

    def __and__(self, other: object) -> Array:
        return np.asarray(np.asarray(self) & np.asarray(other))

    def __or__(self, other: object) -> Array:
        return np.asarray(np.asarray(self) | np.asarray(other))

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> bool:
        if np.asarray(self).all() or np.asarray(~self).all():
            return bool(np.asarray(self).all())
        raise BranchError("an `if`, `and` or `or` differs from sample to sample: use where=, &, |, minimum or maximum")


def approx(number: object) -> Approx:
    if isinstance(number, Approx) or hasattr(number, "elementary"):
        return number  # type: ignore[return-value]
    return _constant(number + 0.0) if isinstance(number, int | float) else Approx(number, marks=KNOWN)


@lru_cache(256)
def _constant(number: float) -> Approx:
    """Returns a constant. The cache cannot tell −0 from 0, so the caller adds 0, lest the order of calls matter."""
    return Approx(number, marks=KNOWN)


def _elementary(name: str, *numbers: Any) -> Any:
    """Applies NumPy's function of this name to plain numbers and arrays, and a traced value's own to that."""
    for index, number in enumerate(numbers):
        if hasattr(number, "elementary"):
            return number.elementary(name, *numbers[:index], *numbers[index + 1 :])
    return getattr(np, name)(*numbers)


def square(vector: Quantity | Array) -> Quantity:
    """Returns the squared length |v|²."""
    return watch(vector @ vector) if (watch := ON_SQUARE.get()) else vector @ vector


def norm(vector: Quantity | Array) -> Quantity:
    if not isinstance(vector, Approx):
        return sqrt(square(vector))
    return type(vector)(
        np.sqrt(np.add.reduce(vector.value * vector.value, -1, keepdims=True)),
        np.sqrt(np.vecdot(vector.error, vector.error))[..., None],
        vector._scalar,
    )


def sqrt(number: Any) -> Quantity:
    """Returns the square root. A radicand that only rounding has made negative counts as 0."""
    if isinstance(number, float) and number >= 0:
        return np.sqrt(number)
    if hasattr(number, "elementary"):
        return number.elementary("sqrt")
    if not isinstance(number, Approx):  # it has no error bound, so only a plain slip can be told from rounding
        if (floats(number) < -(ROUNDING**0.5)).any():
            raise UsageError("the radicand is negative")
        return np.sqrt(np.maximum(number, 0 * number))
    x, marks = maximum(number, 0), number.marks.needing(floats(number.value) + number.error, "the radicand")
    return type(x)(np.sqrt(x.value), np.sqrt(x.size + x.error) - np.sqrt(np.maximum(x.size - x.error, 0)), marks)


def exp(number: Number) -> Quantity:
    if not isinstance(x := number, Approx):
        return _elementary("exp", x)
    return type(x)(np.exp(x.value), np.exp(floats(x.value) + x.error) - np.exp(floats(x.value)), x.marks)


def log(number: Number) -> Quantity:
    """Returns the logarithm. Where the argument may not be positive, the error is infinite."""
    if not isinstance(x := number, Approx):
        return _elementary("log", x)
    margin = floats(x.value) - x.error
    safe = Approx(np.where(margin > 0, x.value, 1))
    marks = x.marks.needing(floats(x.value) + x.error, "the argument of the logarithm")
    return type(x)(np.log(safe.value), np.where(margin > 0, x.error / np.where(margin > 0, margin, 1), np.inf), marks)


def where(condition: ArrayLike, a: Number, b: Number) -> Approx:
    """Returns `a` in the samples that meet the condition, and `b` in the others."""
    a, b = approx(a), approx(b)
    return Approx(np.where(condition, a.value, b.value), np.where(condition, a.error, b.error))


def _extreme(name: str, numbers: tuple[Any, ...]) -> Quantity:
    def of_two(a: Number, b: Number) -> Quantity:
        if hasattr(a, "elementary") or hasattr(b, "elementary") or not (isinstance(a, Approx) or isinstance(b, Approx)):
            return _elementary(name, a, b)
        kind, a, b = Computed if Computed in (type(a), type(b)) else Approx, approx(a), approx(b)
        return kind(getattr(np, name)(a.value, b.value), np.maximum(a.error, b.error), a.marks.joined(b.marks))

    listed = list(numbers[0] if len(numbers) == 1 else numbers)
    found = watch(name, listed) if (watch := ON_EXTREME.get()) else None
    return reduce(of_two, listed) if found is None else found


def maximum(*numbers: Number | Iterable[Number]) -> Quantity:
    """Returns the greatest of several numbers, or of one iterable of them. `minimum` takes the same arguments."""
    return _extreme("maximum", numbers)


def minimum(*numbers: Number | Iterable[Number]) -> Quantity:
    return _extreme("minimum", numbers)


def mean(*terms: Any) -> Quantity:
    """Returns the mean of several numbers, vectors or parts, or of one iterable of them."""
    listed = list(terms[0] if len(terms) == 1 else terms)
    if not listed:
        raise UsageError("mean needs at least one term")
    return reduce(operator.add, listed) / len(listed)


def numpy_function(name: str, inputs: Sequence[Any]) -> Any:
    """Applies NumPy's function of this name to the language's own numbers."""
    if name in _OPERATORS:  # `array * number` comes here too, so it must not be asked again
        first, second = inputs
        is_ours = hasattr(first, "__array_ufunc__") and not isinstance(first, np.ndarray | np.generic)
        return getattr(first, _OPERATORS[name][0])(second) if is_ours else getattr(second, _OPERATORS[name][1])(first)
    if name == "norm" and len(inputs) > 1:
        name = "norm with options"
    if name not in _FUNCTIONS:
        raise UsageError(
            f"NumPy's {name} cannot carry an error bound: write it with + − * / @ **, or {', '.join(_FUNCTIONS)}"
        )
    return _FUNCTIONS[name](*inputs)


_OPERATORS = {
    name: (f"__{method}__", f"__r{method}__")
    for name, method in {
        "add": "add",
        "subtract": "sub",
        "multiply": "mul",
        "divide": "truediv",
        "power": "pow",
    }.items()
} | {"matmul": ("__matmul__", "__rmatmul__"), "dot": ("__matmul__", "__rmatmul__")}
_OPERATORS |= {"less": ("__lt__", "__gt__"), "less_equal": ("__le__", "__ge__")}
_OPERATORS |= {"equal": ("__eq__", "__eq__"), "not_equal": ("__ne__", "__ne__")}
_OPERATORS |= {"greater": ("__gt__", "__lt__"), "greater_equal": ("__ge__", "__le__")}
_FUNCTIONS: dict[str, Callable[..., Any]] = {f.__name__: f for f in (sqrt, exp, log, minimum, maximum, norm)}
_FUNCTIONS |= {"absolute": abs, "negative": operator.neg, "square": lambda x: x * x, "zeros_like": lambda x: 0 * x}
_FUNCTIONS |= {"sum": lambda x: x.sum(), "copy": lambda x: x.copy()}


def lengths_of(rows: Array) -> Array:
    """Returns the length of each row, as a column."""
    return np.asarray(np.sqrt(np.vecdot(rows, rows)))[..., None]


def surely_below(a: Number, b: Number) -> Any:
    """Returns in which samples a < b, whatever their errors. On symbols, it divides the statement into cases."""
    if hasattr(a, "elementary") or hasattr(b, "elementary"):
        return bool(a < b)
    gap = approx(b) - a
    return np.asarray(floats(gap.value) > gap.error)
