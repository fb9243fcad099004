"""Defines the numbers that confirm a witness: exact fractions while that is possible, and 50 digits after.

NumPy arrays of `Precise` go through the same formulas as arrays of floats. What NumPy does only for floats
(linear algebra, mostly) is offered here for both.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from generators.numerics.errors import SolverError

if TYPE_CHECKING:
    from mpmath import MPContext

Array = NDArray[Any]
"""This is an array of floats, or of `Precise`."""

Real: TypeAlias = float | Any
"""This is a real number. mypy sees a float, though a replay makes it a `Precise`, and a batch of points an array."""


class Number(Protocol):
    """This is the arithmetic that floats, fractions, arrays, `Precise`, `Approx` and traced values share.

    A formula that is written with it alone runs on any of them. Which operands a type accepts is left to that type, and
    a comparison gives a bool, an array of them or an inequality.
    """

    def __add__(self, other: Any, /) -> Number: ...
    def __radd__(self, other: Any, /) -> Number: ...
    def __sub__(self, other: Any, /) -> Number: ...
    def __rsub__(self, other: Any, /) -> Number: ...
    def __mul__(self, other: Any, /) -> Number: ...
    def __rmul__(self, other: Any, /) -> Number: ...
    def __truediv__(self, other: Any, /) -> Number: ...
    def __rtruediv__(self, other: Any, /) -> Number: ...
    def __pow__(self, power: Any, /) -> Number: ...
    def __neg__(self) -> Number: ...
    def __abs__(self) -> Number: ...
    def __float__(self) -> float: ...
    def __lt__(self, other: Any, /) -> Any: ...
    def __le__(self, other: Any, /) -> Any: ...
    def __gt__(self, other: Any, /) -> Any: ...
    def __ge__(self, other: Any, /) -> Any: ...


_Bare: TypeAlias = Any
"""This is a `Fraction`, or one of mpmath's numbers, which have no types."""

_Operator = Callable[[Any, Any], Any]

DIGITS = 50
_LARGEST_SPECTRUM = 12
_LONGEST_FRACTION = 1500  # bits; past it, an iteration's fractions grow faster than they are worth


@cache
def _context() -> MPContext:
    import mpmath

    context = mpmath.mp.clone()
    context.dps = DIGITS
    return context


def _rounded(number: _Bare) -> _Bare:
    if isinstance(number, Fraction):
        return _context().mpf(number.numerator) / number.denominator
    return _context().mpf(number)


def _meant(number: float) -> _Bare:
    """Returns the fraction that a float such as 4 / 3 or 0.999 * 0.779689 means. Any other float is not exact."""
    if math.isfinite(number) and float(simple := Fraction(number).limit_denominator(10_000)) == number:
        return simple
    is_short = 1e-6 < abs(number) < 1e6 and abs(float(decimal := f"{number:.9g}") - number) <= 2 * math.ulp(number)
    return Fraction(decimal) if is_short else _rounded(number)


def _unwrap(number: object) -> _Bare:
    if isinstance(number, Precise):
        return number.number
    if isinstance(number, int | np.integer | np.bool_):
        return Fraction(int(number))
    if isinstance(number, float):
        return _meant(number)
    return number


def _binary(operation: _Operator, *, swap: bool = False, wrap: bool = True) -> _Operator:
    def method(self: Precise, other: object) -> Any:
        if not isinstance(other, Precise | int | float | Fraction | np.number | np.bool_):
            return NotImplemented
        a, b = self.number, _unwrap(other)
        if isinstance(a, Fraction) != isinstance(b, Fraction):
            a, b = _rounded(a), _rounded(b)
        result = operation(b, a) if swap else operation(a, b)
        return Precise(result) if wrap else result

    return method


def _transcendental(name: str, at: int, gives: int) -> Callable[[Precise], Precise]:
    def method(self: Precise) -> Precise:
        if self.exact and self.number == at:
            return Precise(gives)
        return Precise(getattr(_context(), name)(_rounded(self.number)))

    return method


class Precise:
    """This is a real number that knows whether it is still exact."""

    __slots__ = ("number",)

    def __init__(self, number: _Bare) -> None:
        number = _unwrap(number)
        if isinstance(number, Fraction):
            if number.denominator.bit_length() + number.numerator.bit_length() > _LONGEST_FRACTION:
                number = _rounded(number)
        elif not isinstance(number, _context().mpf):
            raise ArithmeticError(f"{number} is not a real number")
        self.number: _Bare = number

    @property
    def exact(self) -> bool:
        return isinstance(self.number, Fraction)

    __add__ = __radd__ = _binary(operator.add)
    __mul__ = __rmul__ = _binary(operator.mul)
    __sub__, __rsub__ = _binary(operator.sub), _binary(operator.sub, swap=True)
    __truediv__, __rtruediv__ = _binary(operator.truediv), _binary(operator.truediv, swap=True)
    __lt__, __le__ = _binary(operator.lt, wrap=False), _binary(operator.le, wrap=False)
    __gt__, __ge__ = _binary(operator.gt, wrap=False), _binary(operator.ge, wrap=False)
    __eq__ = _binary(operator.eq, wrap=False)

    # NumPy's functions call these by name.
    exp = _transcendental("exp", 0, 1)
    log, log1p = _transcendental("log", 1, 0), _transcendental("log1p", 0, 0)
    sin, cos, tan = _transcendental("sin", 0, 0), _transcendental("cos", 0, 1), _transcendental("tan", 0, 0)
    arcsin, arctan = _transcendental("asin", 0, 0), _transcendental("atan", 0, 0)
    tanh = _transcendental("tanh", 0, 0)

    def sqrt(self) -> Precise:
        if self.exact and self.number >= 0:
            root = Fraction(math.isqrt(self.number.numerator), math.isqrt(self.number.denominator))
            if root * root == self.number:
                return Precise(root)
        return Precise(_context().sqrt(_rounded(self.number)))

    def __pow__(self, power: _Bare) -> Precise:
        power = _unwrap(power)
        if isinstance(power, Fraction) and power.denominator == 1 and abs(power) < _LONGEST_FRACTION:
            return Precise(self.number ** int(power))
        if isinstance(power, Fraction) and 2 * power == 1:
            return self.sqrt()
        return Precise(_rounded(self.number) ** _rounded(power))

    def __rpow__(self, base: Number) -> Precise:
        return Precise(base) ** self

    def __neg__(self) -> Precise:
        return Precise(-self.number)

    def __abs__(self) -> Precise:
        return Precise(abs(self.number))

    def __bool__(self) -> bool:
        return bool(self.number)

    def __float__(self) -> float:
        return float(self.number)

    def __hash__(self) -> int:
        return hash(self.number)

    def __repr__(self) -> str:
        return str(self.number)


def is_precise(numbers: object) -> bool:
    return np.asarray(numbers).dtype.hasobject


def _as_precise(number: Number) -> Precise:
    return number if isinstance(number, Precise) else Precise(number)


def precise(numbers: Any) -> Array:
    """Returns the same numbers, each one a `Precise`."""
    with np.errstate(invalid="ignore"):  # an infinite bound
        return np.asarray(np.frompyfunc(_as_precise, 1, 1)(numbers), dtype=object)


def like(numbers: object, model: object) -> Array:
    """Returns the numbers as `Precise` if `model` is, and otherwise as floats."""
    return precise(numbers) if is_precise(model) else floats(numbers)


def inexact(numbers: Array) -> Array:
    """Returns the same numbers, marked as approximations."""
    return numbers * Precise(_rounded(1)) if is_precise(numbers) else numbers


def floats(numbers: object) -> Array:
    return np.asarray(numbers, dtype=float)


def norm(vector: Array) -> Real:
    return vector.dot(vector) ** 0.5


@cache
def _gesv() -> Callable[[Array, Array], Any]:
    """Returns LAPACK's linear solver. At our sizes, NumPy's wrapper takes three times as long."""
    from scipy.linalg.lapack import dgesv

    return dgesv  # type: ignore[no-any-return]


def solve(matrix: Array, right: Array) -> Array:
    """Solves a square linear system for one right-hand side or several, or a batch of systems in floats."""
    if not (is_precise(matrix) or is_precise(right)):
        if right.ndim == 1 and len(right):
            *_, solution, failure = _gesv()(matrix, right)
            if failure:
                raise SolverError("a linear system is singular")
            return solution  # type: ignore[no-any-return]
        try:
            is_batch = matrix.ndim > 2 and right.ndim < matrix.ndim
            return np.linalg.solve(matrix, right[..., None])[..., 0] if is_batch else np.linalg.solve(matrix, right)
        except np.linalg.LinAlgError:
            raise SolverError("a linear system is singular") from None
    size = len(matrix)
    rows = precise(np.column_stack([matrix, right]))
    for i in range(size):
        pivot = i + int(np.argmax(np.abs(rows[i:, i])))
        if not rows[pivot, i]:
            raise SolverError("a linear system is singular")
        rows[[i, pivot]] = rows[[pivot, i]]
        rows[i] = rows[i] / rows[i, i]
        others = np.arange(size) != i
        rows[others] -= np.outer(rows[others, i], rows[i])
    return rows[:, size:].reshape(right.shape)


def eigenvalues(matrix: Array) -> tuple[Array, Array]:
    """Returns the real and the imaginary parts of the eigenvalues, in ascending order of the real parts."""
    if not is_precise(matrix):
        symmetric = not np.count_nonzero(matrix != matrix.T)
        values = np.linalg.eigvalsh(matrix) if symmetric else np.sort_complex(np.linalg.eigvals(matrix))
        return values.real, values.imag
    matrix = precise(matrix)
    pairs: list[tuple[Real, Real]]
    if not np.tril(matrix, -1).any() or not np.triu(matrix, 1).any():
        pairs = [(entry, 0) for entry in matrix.diagonal()]
    elif len(matrix) > _LARGEST_SPECTRUM:  # rounded, which the error bounds of the policy allow for
        pairs = list(zip(*eigenvalues(floats(matrix)), strict=True))
    elif len(matrix) == 2:
        (a, b), (c, d) = matrix
        mean, square = (a + d) / 2, (a - d) ** 2 / 4 + b * c
        root = abs(square).sqrt()
        pairs = [(mean - root, 0), (mean + root, 0)] if square >= 0 else [(mean, -root), (mean, root)]
    else:
        rounded = _context().matrix([[_rounded(entry.number) for entry in row] for row in matrix])
        try:
            symmetric = (matrix == matrix.T).all()
            values = _context().eigsy(rounded, eigvals_only=True) if symmetric else _context().eig(rounded, right=False)
        except RuntimeError as error:
            raise SolverError(f"no eigenvalues were found at {DIGITS} digits ({error})") from None
        pairs = [(Precise(v.real), Precise(v.imag)) for v in values]
    real, imaginary = precise(np.array(sorted(pairs), dtype=object)).T
    return real, imaginary


def spectral_norm(matrix: Array) -> Real:
    return abs(eigenvalues(matrix.T @ matrix)[0][-1]) ** 0.5 if matrix.size else 0.0
