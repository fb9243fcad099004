"""Holds vectors and numbers as arrays of coefficients, in floats or fractions, with a row for each point of a batch."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.symbolic.tape import UNIT


def wide(rows: Array, width: int) -> Array:
    """Returns coefficients cut or padded to this many unknowns."""
    if rows.shape[1] >= width:
        return rows[:, :width]
    return np.concatenate([rows, np.zeros((len(rows), width - rows.shape[1]), rows.dtype)], axis=1)


def repeated(rows: Array, count: int) -> Array:
    """Returns coefficients with this many rows, where a single row stands for them all."""
    return rows if len(rows) == count else rows.repeat(count, axis=0)


class _Linear:
    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __add__(self, other: Any) -> Any:
        raise NotImplementedError

    def __mul__(self, c: Any) -> Any:
        raise NotImplementedError

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rmul__(self, c: Any) -> Any:
        return self * c

    def __neg__(self) -> Any:
        return self * -1

    def __truediv__(self, c: Any) -> Any:
        return self * (1 / c)


def _like(c: Any, array: Array) -> Any:
    return c if array.dtype.hasobject else float(c)


@dataclass(frozen=True, eq=False)
class Vectors(_Linear):
    """A batch of vectors has a row of coefficients for each, in terms of the unknown vectors."""

    parts: Array

    def __add__(self, other: Any) -> Vectors:
        return Vectors(self.parts + other.parts) if isinstance(other, Vectors) else self

    def __mul__(self, c: Any) -> Vectors:
        return Vectors(self.parts * _like(c, self.parts))

    def __matmul__(self, other: Vectors) -> Numbers:
        none = np.zeros((max(len(self.parts), len(other.parts)), self.parts.shape[1]), self.parts.dtype)
        return Numbers(none, ((self.parts, other.parts),) if self.parts.any() and other.parts.any() else ())

    def rows(self, chosen: Any) -> Vectors:
        return Vectors(self.parts[chosen])


@dataclass(frozen=True, eq=False)
class Numbers(_Linear):
    """A batch of numbers holds linear combinations of the unknown numbers, plus scalar products of vectors."""

    linear: Array
    products: tuple[tuple[Array, Array], ...] = ()

    def __add__(self, other: Any) -> Numbers:
        if isinstance(other, Numbers):
            return Numbers(self.linear + other.linear, self.products + other.products)
        if isinstance(other, Vectors) or not other:
            return self
        unit = np.eye(1, self.linear.shape[1], UNIT, dtype=int).astype(self.linear.dtype)
        return Numbers(self.linear, (*self.products, (_like(other, unit) * unit, unit)))

    def __mul__(self, c: Any) -> Numbers:
        c = _like(c, self.linear)
        return Numbers(c * self.linear, tuple((c * a, b) for a, b in self.products if c))

    def rows(self, chosen: Any) -> Numbers:
        def some(parts: Array) -> Array:
            return np.asarray(repeated(parts, len(self.linear))[chosen])

        return Numbers(some(self.linear), tuple((some(a), some(b)) for a, b in self.products))

    def at(self, gram: Array, numbers: Array) -> Array:
        """Returns the value of each row, given the Gram matrix and the numbers of the first unknowns."""
        n = len(numbers)
        products = (((wide(a, n) @ gram) * wide(b, n)).sum(axis=1) for a, b in self.products)
        return np.asarray(wide(self.linear, n) @ numbers + sum(products))

    @property
    def unknowns(self) -> set[int]:
        arrays = [self.linear, *(part for product in self.products for part in product)]
        return {index for array in arrays for index in np.nonzero(array)[1].tolist()}


class BatchArithmetic:
    """This arithmetic evaluates the kernel's formulas on batches.

    A constant stays exact until it multiplies a batch.
    """

    whole = Fraction

    def divisor(self, value: Any) -> Any:
        return value

    def call(self, function: str, arguments: list[Any]) -> Any:
        raise NotImplementedError
