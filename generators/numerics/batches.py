"""Applies functions to batches, which are arrays with a point in each row.

A function that takes a batch spares a loop in Python over the samples.

Every set's projection takes batches of floats, and so do every problem's functions and their first derivatives.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numpy as np

from generators.numerics.precise import Array, Real, floats

Function = TypeVar("Function", bound=Callable[..., Any])


def batched(function: Function) -> Function:
    """Marks a function that takes batches of floats as well as single points."""
    vars(function)["is_batched"] = True
    return function


def is_batched(function: object) -> bool:
    return getattr(function, "is_batched", False) is True


def each(function: Callable[..., Any], *points: Array) -> Any:
    """Applies a function of single points to each row of these batches. Tuples of results become tuples of batches."""
    results = list(map(function, *points))
    return tuple(map(np.array, zip(*results, strict=True))) if isinstance(results[0], tuple) else np.array(results)


def by_rows(method: Function) -> Function:
    """Lets a method that is written for single points take batches."""

    @wraps(method)
    def of_either(self: object, x: Array, *others: Array) -> Any:
        return method(self, x, *others) if x.ndim == 1 else each(partial(method, self), x, *others)

    return batched(cast(Function, of_either))


def dots(a: Array, b: Array) -> Real:
    """Returns the scalar product of two points, or of each pair of rows."""
    return a.dot(b) if a.ndim == b.ndim == 1 else np.einsum("...j,...j->...", a, b)


def times(matrix: Array, vector: Array) -> Array:
    """Returns a matrix times a vector, or that product for each row of a batch."""
    return matrix.dot(vector) if matrix.ndim == 2 else np.einsum("kij,kj->ki", matrix, vector)  # type: ignore[no-any-return]


def product(a: Array, b: Array) -> Array:
    """Returns the product of two matrices, or of each pair in two batches of them."""
    return a.dot(b) if a.ndim == 2 else a @ b


def combined(weights: Array, rows: Array) -> Array:
    """Returns Σ weightsᵢ·rowsᵢ, or that for each row of a batch."""
    return weights.dot(rows) if rows.ndim == 2 else np.einsum("ki,kij->kj", weights, rows)  # type: ignore[no-any-return]


def lengths(points: Array) -> Any:
    """Returns the Euclidean lengths along the last axis, as floats."""
    points = floats(points)
    return points.dot(points) ** 0.5 if points.ndim == 1 else np.sqrt(np.vecdot(points, points))


def largest_entry(numbers: Array) -> Real:
    """Returns `numbers.max()`, several times as fast for a short vector."""
    return numbers[numbers.argmax()]
