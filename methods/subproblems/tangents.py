"""Evaluates ∇f, ∇g and g of a drawn convex program at one point, in one compiled call instead of forty of NumPy's.

The methods that ask for them load Numba anyway. Statements use the program's own oracles, so each checks the other.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.functions import Ridges
from methods.subproblems import kernels
from methods.subproblems.kernels import Array, add_row, kernel, row_dot

_PROFILES = ("huber", "log-cosh", "softplus", "cosine")
_HUBER, _LOG_COSH, _SOFTPLUS, _COSINE = range(len(_PROFILES))


@lru_cache(maxsize=4)
def of(problem: ConvexProgram) -> Callable[[Array], tuple[Array, Array, Array]]:
    """Builds the oracle. A ridge is stored as its function's number (0 for f), its profile, weight and shift."""
    f, g = problem.objective, problem.inequalities
    ridges, rows, other = list[tuple[float, ...]](), list[Array](), f.ridges
    if isinstance(other, Ridges):
        ridges += [(0, _PROFILES.index(other.profile), other.weight, shift) for shift in -other.rows @ other.peak]
        rows, other = [*other.rows], None
    if bends := g.bends:
        kind = _PROFILES.index(bends.profile)
        ridges += [(1 + i, kind, *pair) for i, pair in enumerate(zip(bends.weights, bends.shifts, strict=True))]
        rows += [*bends.rows]
    hessians = [f.hessian] if g.hessians is None else [f.hessian, *g.hessians]
    table = np.vstack([f.centre, f.slope, g.slopes, *rows, *hessians], dtype=float)
    terms, levels = np.array(ridges, float).reshape(-1, 4), np.array(g.levels, float)
    shape = (1 + len(levels), len(f.centre))

    def at(x: Array) -> tuple[Array, Array, Array]:
        slopes, values = np.empty(shape), levels.copy()
        _add(np.ascontiguousarray(x, float), table, terms, slopes, values)
        return slopes[0] if other is None else slopes[0] + other.gradient(x - f.centre), slopes[1:], values

    return at


@kernel
def _profile(kind: float, s: float) -> tuple[float, float]:
    """Returns a profile's value, up to a constant, and its derivative."""
    if kind == _HUBER:
        inside = 1.0 if s > 1.0 else -1.0 if s < -1.0 else s
        return inside * (s - inside / 2), inside
    if kind == _COSINE:
        return -math.cos(s), math.sin(s)
    t = s if kind == _LOG_COSH else s / 2
    value, slope = abs(t) + math.log1p(math.exp(-2 * abs(t))), math.tanh(t)
    return (value, slope) if kind == _LOG_COSH else (2 * s + 4 * value, 2 + 2 * slope)


@kernels.entry_point(kernels.VECTOR_IN, kernels.MATRIX_IN, kernels.MATRIX_IN, kernels.MATRIX_OUT, kernels.VECTOR_OUT)
def _add(x: Array, table: Array, terms: Array, slopes: Array, values: Array) -> None:
    """Evaluates a table whose rows are the centre, the gradients there, the ridges' directions and the Hessians."""
    count, n = slopes.shape
    e, bend, first = np.empty(n), np.empty(n), 1 + count + len(terms)
    for j in range(n):
        e[j] = x[j] - table[0, j]
    for i in range(count):
        for j in range(n):
            bend[j] = 0.0
        for j in range(n if first + i * n < len(table) else 0):
            add_row(bend, e[j], table, first + i * n + j)
        rise = 0.0
        for j in range(n):
            slopes[i, j] = table[1 + i, j] + bend[j]
            rise += (table[1 + i, j] + bend[j] / 2) * e[j]
        if i:
            values[i - 1] += rise
    for k in range(len(terms)):
        i, kind, weight, shift = int(terms[k, 0]), terms[k, 1], terms[k, 2], terms[k, 3]
        along = row_dot(table, 1 + count + k, e)
        (value, slope), (level, slope_at_zero) = _profile(kind, shift + along), _profile(kind, shift)
        for j in range(n):
            slopes[i, j] += weight * (slope - slope_at_zero) * table[1 + count + k, j]
        if i:
            values[i - 1] += weight * (value - level - slope_at_zero * along)
