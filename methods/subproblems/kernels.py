"""Compiles the linear algebra of the subproblem solvers.

These are plain loops, because they compile many times faster than array expressions. Numba notices changes
only to the file of a cached function, so after editing this one, delete the `__pycache__` beside it.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., object])

EPSILON = 2.0**-52
TINY = 1e-140  # a shorter vector counts as zero, since its squares are close to underflow
SOLVED, EMPTY, INVALID, NOT_FINITE, STALLED = range(5)

# A constraint counts as violated beyond the rounding error of its own terms. At a degenerate point, rounding
# can make it enter the working set again and again, so each entry allows it more, relative to the inputs.
ALLOWANCE = (0.0, 0.0, 1e-28, 1e-24, 1e-20, 1e-17, 1e-16, 1e-15, 1e-14, 1e-13, 4e-13)
# From this many entries on, the equations are also factorised afresh in another order, to round differently.
RESHUFFLE = 4
# A set is called empty only if it misses by more than this, relative to the inputs.
MARGIN = 1e-13

# Read-only types accept writable arrays too, so that one compilation serves both.
VECTOR_IN = numba.types.Array(numba.float64, 1, "C", readonly=True)
MATRIX_IN = numba.types.Array(numba.float64, 2, "C", readonly=True)
VECTOR_OUT = numba.types.Array(numba.float64, 1, "C")
MATRIX_OUT = numba.types.Array(numba.float64, 2, "C")


def kernel(function: Function) -> Function:
    """Compiles a function that only compiled code calls. It cannot allocate, and so counts no references."""
    compiler = numba.njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(Function, function if numba.config.DISABLE_JIT else compiler(function))


def entry_point(*arguments: object, integers: str = "") -> Callable[[Function], Function]:
    """Compiles, for these argument types alone, a function that Python calls, and caches it on disk.

    `integers` names the variables that start as constants, lest their kernels be compiled for those too.
    """
    declared = dict.fromkeys(integers.split(), numba.int64)
    options = {"locals": declared, "error_model": "numpy", "no_cfunc_wrapper": True}

    def compiled(function: Function) -> Function:
        try:
            return cast(Function, numba.njit(arguments, cache=True, **options)(function))
        except (RuntimeError, OSError):  # nowhere to write
            return cast(Function, numba.njit(arguments, **options)(function))

    return compiled


@kernel
def length(vector: Array) -> float:
    """Returns the length |vector|."""
    total = 0.0
    for j in range(len(vector)):
        total += vector[j] * vector[j]
    return math.sqrt(total)


@kernel
def row_length(matrix: Array, i: int) -> float:
    """Returns the length |matrix[i]|."""
    total = 0.0
    for j in range(matrix.shape[1]):
        total += matrix[i, j] * matrix[i, j]
    return math.sqrt(total)


@kernel
def row_dot(matrix: Array, i: int, vector: Array) -> float:
    """Returns the scalar product matrix[i]·vector."""
    total = 0.0
    for j in range(len(vector)):
        total += matrix[i, j] * vector[j]
    return total


@kernel
def add_row(vector: Array, weight: float, matrix: Array, i: int) -> None:
    """Adds weight·matrix[i] to the vector."""
    for j in range(len(vector)):
        vector[j] += weight * matrix[i, j]


@kernel
def orthogonalise(basis: Array, factor: Array, k: int, negligible: float) -> float:
    """Extends rows = factor·basis by row k, which arrives in basis[k], and returns the pivot factor[k, k].

    This is Gram–Schmidt, repeated while it cancels. If no more than the fraction `negligible` of the row
    lies outside the span of the earlier ones, the pivot and basis[k] are zero.
    """
    n = basis.shape[1]
    pivot = row_length(basis, k)
    noise, before = negligible * pivot + TINY, math.inf
    for p in range(k):
        factor[k, p] = 0.0
    while noise < pivot < 0.5 * before:
        for p in range(k):
            overlap = 0.0
            for j in range(n):
                overlap += basis[p, j] * basis[k, j]
            factor[k, p] += overlap
            for j in range(n):
                basis[k, j] -= overlap * basis[p, j]
        before, pivot = pivot, row_length(basis, k)
    scale = 1.0 / pivot if pivot > noise else 0.0
    for j in range(n):
        basis[k, j] *= scale
    factor[k, k] = pivot = pivot if pivot > noise else 0.0
    return pivot


@kernel
def expand(vector: Array, basis: Array, factor: Array, k: int, coefficients: Array) -> None:
    """Finds the combination of the first k factorised rows that is nearest to the vector."""
    for p in range(k - 1, -1, -1):
        total = row_dot(basis, p, vector)
        for q in range(p + 1, k):
            total -= factor[q, p] * coefficients[q]
        coefficients[p] = total / factor[p, p]


@kernel
def first_to_vanish(values: Array, direction: Array) -> tuple[int, float]:
    """Returns the entry of values + step·direction that reaches zero first, and the step; or (−1, ∞)."""
    first, step = -1, math.inf
    for i in range(len(values)):
        if direction[i] < 0.0 and values[i] < -step * direction[i]:
            first, step = i, -values[i] / direction[i]
    return first, step


@kernel
def head_for(goal: Array, values: Array, direction: Array) -> tuple[int, float]:
    """Sets direction = goal − values, and returns the first entry to turn negative on the way, and the step.

    The entry is −1 if the goal has no negative one.
    """
    first, step = -1, math.inf
    for i in range(len(values)):
        direction[i] = goal[i] - values[i]
        if goal[i] < 0.0 and values[i] < -step * direction[i]:
            first, step = i, -values[i] / direction[i]
    return first, step


@kernel
def advance(values: Array, step: float, direction: Array, vanishing: int) -> None:
    """Adds step·direction to the values, with none negative, and the vanishing one exactly zero."""
    for i in range(len(values)):
        values[i] = max(values[i] + step * direction[i], 0.0)
    values[vanishing] = 0.0


@kernel
def still_valid(order: Indices, k: int, state: Indices) -> int:
    """Counts the leading rows, of the k that are factorised, that are still in the working set."""
    for p in range(k):
        if state[order[p]] == 0:
            return p
    return k


@kernel
def is_among(i: int, order: Indices, k: int) -> bool:
    """Tells whether row i is one of the k that are factorised."""
    found = False
    for p in range(k):
        found |= order[p] == i
    return found
