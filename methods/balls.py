"""Projection on an intersection of balls, half-spaces and a box, exact to rounding error.

With c the target, A the rows, b the offsets and eᵢ = 1 for a ball or 0 for a half-space:

    minimise ½|d − c|²  subject to  hᵢ(d) = ½eᵢ|d|² + Aᵢ·d + bᵢ ≤ 0  and  lower ≤ d ≤ upper.

The method is an active-set one, after Goldfarb and Idnani (1983). It projects c on the surface where a
working set of constraints hold as equations, drops one whose multiplier would turn negative, and otherwise
adds the most violated. A working bound fixes its coordinate. Subtracting one working ball, the *reference*
r, from the others leaves linear equations, so the surface is a sphere in an affine space.

Constraints are numbered with the m rows first, and then one for each coordinate's pair of bounds. `state` is
0 outside the working set, −1 at a lower bound, and otherwise 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from generators.errors import EmptySetError, SolverError
from methods.kernels import (
    ALLOWANCE,
    EMPTY,
    EPSILON,
    MARGIN,
    MATRIX_IN,
    NOT_FINITE,
    SOLVED,
    STALLED,
    VECTOR_IN,
    VECTOR_OUT,
    Array,
    Indices,
    add_row,
    entry_point,
    expand,
    first_to_vanish,
    kernel,
    length,
    orthogonalise,
    row_dot,
    row_length,
)

Constraints = tuple[Array, Array, Array, Array, Array, Array]  # A, b, e, lower, upper, each |Aᵢ|
Surface = tuple[Array, Indices, Array, Array]  # state, the rows of the linear equations, basis, factor

_NO_BOUNDS = np.empty(0)
_MISSHAPEN = -1
_FAILURES = {
    _MISSHAPEN: "the shapes of the projection's arguments do not agree",
    NOT_FINITE: "the projection met a number that is not finite",
    STALLED: "the projection did not settle on a set of active constraints",
}


def project(
    target: ArrayLike,
    rows: ArrayLike,
    offsets: ArrayLike,
    curved: ArrayLike,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """Return the point d of the set that is nearest to the target, and a multiplier for each row.

    Bounds have an entry for each coordinate, which may be infinite. Raises EmptySetError if a combination of
    the constraints shows that the set is empty, and SolverError for any other failure. Where balls only
    touch, no multipliers need exist; those returned are then huge, and right for a set larger by rounding.

    >>> project([3.0, 0.0], [[0.0, 0.0]], [-0.5], [1])
    (array([1., 0.]), array([2.]))
    """
    target = np.ascontiguousarray(target, float)
    rows = np.ascontiguousarray(rows, float)
    offsets = np.ascontiguousarray(offsets, float)
    curved = np.ascontiguousarray(curved, float)
    n = len(target)
    if lower is None and upper is None:
        lower = upper = _NO_BOUNDS
    else:
        lower = np.full(n, -np.inf) if lower is None else np.ascontiguousarray(lower, float)
        upper = np.full(n, np.inf) if upper is None else np.ascontiguousarray(upper, float)
    d, multipliers = np.empty(n), np.empty(len(offsets))
    try:
        status = _solve(target, rows, offsets, curved, lower, upper, d, multipliers)
    except TypeError:  # an array has the wrong number of dimensions
        status = _MISSHAPEN
    if status == SOLVED:
        return d, multipliers
    if status == EMPTY:
        raise EmptySetError("the constraints have no point in common, so there is nothing to project on")
    raise SolverError(_FAILURES[status])


@kernel
def _factorise(constraints: Constraints, surface: Surface, d: Array) -> tuple[int, int, bool]:
    """Factorise the working set's linear equations, and put their least solution in d.

    Returns the reference ball (or −1), the number k of equations done, and whether the next depends on them.
    """
    rows, offsets, curved, lower, upper, norms = constraints
    state, order, basis, factor = surface
    m, n = rows.shape
    r = -1
    for i in range(m):  # subtracting the shortest row loses the fewest digits of the others
        if state[i] != 0.0 and curved[i] != 0.0 and (r < 0 or norms[i] < norms[r]):
            r = i
    for j in range(n):
        d[j] = 0.0 if state[m + j] == 0.0 else upper[j] if state[m + j] > 0.0 else lower[j]
    k = 0
    for i in range(m):
        if state[i] == 0.0 or i == r:
            continue
        order[k] = i
        ball = curved[i] != 0.0
        residual = offsets[i] - offsets[r] if ball else offsets[i]
        for j in range(n):
            entry = rows[i, j] - rows[r, j] if ball else rows[i, j]
            residual += entry * d[j]
            basis[k, j] = entry if state[m + j] == 0.0 else 0.0
        pivot = orthogonalise(basis, factor, k, 64 * EPSILON)
        if pivot == 0.0:
            return r, k, True
        add_row(d, -residual / pivot, basis, k)
        k += 1
    return r, k, False


@kernel
def _balance(
    constraints: Constraints, surface: Surface, r: int, k: int, force: Array, y: Array, scratch: Array
) -> None:
    """Add to y the multipliers with which the k equations and the working bounds take up the force."""
    rows, _, curved, _, _, _ = constraints
    state, order, basis, factor = surface
    m, n = rows.shape
    expand(force, basis, factor, k, scratch)
    for j in range(n):
        y[m + j] = state[m + j] * force[j]
    for p in range(k):
        i = order[p]
        ball = curved[i] != 0.0
        y[i] += scratch[p]
        if ball:
            y[r] -= scratch[p]
        for j in range(n):
            y[m + j] -= state[m + j] * scratch[p] * (rows[i, j] - rows[r, j] if ball else rows[i, j])


@kernel
def _most_violated(constraints: Constraints, state: Array, entries: Indices, d: Array, reach: float) -> int:
    """Return the constraint outside the working set that is furthest from d, or −1 if d meets them all."""
    rows, offsets, curved, lower, upper, norms = constraints
    m, size = len(offsets), length(d)
    worst, furthest = -1, 0.0
    for i in range(m + len(lower)):
        if state[i] != 0.0:
            continue
        if i < m:
            value = 0.5 * curved[i] * size * size + row_dot(rows, i, d) + offsets[i]
            slope = curved[i] * size + norms[i]
        else:
            value, slope = max(d[i - m] - upper[i - m], lower[i - m] - d[i - m]), 1.0
        if value > furthest * slope:
            allowance = ALLOWANCE[min(entries[i], len(ALLOWANCE) - 1)]
            if value > slope * (2 * EPSILON * size + allowance * (size + reach)):
                worst, furthest = i, value / slope
    return worst


@kernel
def _shows_empty(constraints: Constraints, ray: Array, d: Array, reach: float) -> bool:
    """Say whether Σ rayᵢhᵢ, which is least over the box at d, is positive there beyond doubt."""
    rows, offsets, curved, _, _, norms = constraints
    size, total = length(d), 0.0
    for i in range(len(offsets)):
        value = 0.5 * curved[i] * size * size + row_dot(rows, i, d) + offsets[i]
        total += ray[i] * (value - MARGIN * (curved[i] * size + norms[i]) * (size + reach))
    return total > 0.0


@kernel
def _screen(target: Array, constraints: Constraints) -> int:
    """Fill in the rows' lengths, and return what is wrong with the arguments, or SOLVED if nothing is."""
    rows, offsets, curved, lower, upper, norms = constraints
    m, n = rows.shape
    if len(target) != n or len(offsets) != m or len(curved) != m:
        return _MISSHAPEN
    if len(lower) != len(upper) or (len(lower) != 0 and len(lower) != n):
        return _MISSHAPEN
    total, status = length(target), SOLVED
    for i in range(m):
        norms[i] = row_length(rows, i)
        total += norms[i] + offsets[i] + curved[i]
    for j in range(len(lower)):
        if math.isnan(lower[j]) or math.isnan(upper[j]):
            return NOT_FINITE
        if lower[j] > upper[j] or lower[j] == math.inf or upper[j] == -math.inf:
            status = EMPTY
    return status if math.isfinite(total) else NOT_FINITE


@kernel
def _sphere(
    target: Array, constraints: Constraints, surface: Surface, r: int, k: int, d: Array
) -> tuple[float, float, float, float]:
    """Describe the reference ball and the target within the affine space through d, with projector P.

    Makes basis[k] and basis[k + 1] unit vectors u and w such that PAᵣ = a·u and Pc = along·u + across·w.
    Returns hᵣ(d), a, along and across.
    """
    rows, offsets, _, _, _, _ = constraints
    state, _, basis, factor = surface
    m, n = rows.shape
    for j in range(n):
        basis[k, j] = rows[r, j] if r >= 0 and state[m + j] == 0.0 else 0.0
        basis[k + 1, j] = target[j] if state[m + j] == 0.0 else 0.0
    a = orthogonalise(basis, factor, k, 2 * EPSILON)
    across = orthogonalise(basis, factor, k + 1, 2 * EPSILON)
    size = length(d)
    height = 0.5 * size * size + row_dot(rows, r, d) + offsets[r] if r >= 0 else 0.0
    return height, a, factor[k + 1, k], across


@entry_point(VECTOR_IN, MATRIX_IN, VECTOR_IN, VECTOR_IN, VECTOR_IN, VECTOR_IN, VECTOR_OUT, VECTOR_OUT)
def _solve(
    target: Array,
    rows: Array,
    offsets: Array,
    curved: Array,
    lower: Array,
    upper: Array,
    d: Array,
    out: Array,
) -> int:
    m, n = rows.shape
    norms = np.empty(m)
    constraints = (rows, offsets, curved, lower, upper, norms)
    status = _screen(target, constraints)
    if status != SOLVED:
        return status
    most = min(m, n) + 2
    basis, factor = np.empty((most, n)), np.empty((most, most))
    state, y, goal, move = np.empty(m + n), np.empty(m + n), np.empty(m + n), np.empty(m + n)
    force, scratch = np.empty(n), np.empty(most)
    order, entries = np.empty(most, np.int64), np.empty(m + n, np.int64)
    surface = (state, order, basis, factor)
    for i in range(m + n):
        state[i], y[i], entries[i] = 0.0, 0.0, 0
    for j in range(len(lower)):  # start from the projection on the box
        if target[j] > upper[j]:
            state[m + j], y[m + j] = 1.0, target[j] - upper[j]
        elif target[j] < lower[j]:
            state[m + j], y[m + j] = -1.0, lower[j] - target[j]
    reach, newest = length(target), -1

    for _ in range(100 + 60 * (m + len(lower))):
        r, k, dependent = _factorise(constraints, surface, d)
        height = a = along = across = sigma = 0.0  # sigma is the sum of the balls' multipliers
        if not dependent:
            height, a, along, across = _sphere(target, constraints, surface, r, k, d)
        radius2, q = a * a - 2.0 * height, math.sqrt((along + a) * (along + a) + across * across)
        no_sphere = r >= 0 and radius2 <= 0.0
        leaving, step = -1, 0.0

        if dependent or no_sphere:  # the dual function rises along a ray
            for i in range(m):
                move[i] = 0.0
            if dependent:
                i = order[k]
                move[i] = 1.0
                if curved[i] != 0.0:
                    move[r] = -1.0
                for j in range(n):
                    force[j] = rows[r, j] - rows[i, j] if curved[i] != 0.0 else -rows[i, j]
            else:
                move[r] = 1.0
                for j in range(n):
                    force[j] = -d[j] - rows[r, j]
            _balance(constraints, surface, r, k, force, move, scratch)
            if dependent and move[newest] < 0.0:
                for i in range(m + n):
                    move[i] = -move[i]
            leaving, step = first_to_vanish(y, move)
            if leaving < 0:
                for j in range(n):
                    force[j] = d[j] - a * basis[k, j]  # the centre of the sphere
                if _shows_empty(constraints, move, force, reach):
                    return EMPTY
                if dependent:  # the newest constraint was violated by rounding alone
                    leaving, step = newest, 0.0

        if leaving < 0:  # head for the multipliers of the projection on the surface
            if no_sphere:  # a single point: treat it as a sphere whose radius is lost in rounding
                sigma = max(q / (EPSILON * (norms[r] + length(d) + EPSILON * q)) - 1.0, 0.0) if q > 0 else 0.0
            elif r >= 0:  # q/radius − 1, without cancellation
                radius = math.sqrt(radius2)
                sigma = (along * (along + 2.0 * a) + across * across + 2.0 * height) / (radius * (q + radius))
            for _ in range(50 if no_sphere else 1):  # at a single point, any larger sigma serves as well
                for i in range(m):
                    goal[i] = sigma if i == r else 0.0
                for j in range(n):
                    force[j] = target[j] - (1.0 + sigma) * d[j] - (sigma * rows[r, j] if r >= 0 else 0.0)
                _balance(constraints, surface, r, k, force, goal, scratch)
                for i in range(m + n):
                    move[i] = goal[i] - y[i] if goal[i] < 0.0 else 0.0
                leaving, step = first_to_vanish(y, move)
                if leaving < 0:
                    break
                sigma = 2.0 * sigma + 1.0
            for i in range(m + n):
                move[i] = goal[i] - y[i]

        if leaving >= 0:
            for i in range(m + n):
                y[i] = max(y[i] + step * move[i], 0.0)
            state[leaving] = y[leaving] = 0.0
            continue

        # d += (Pc − sigma·PAᵣ)/(1 + sigma). Where the part along u would cancel, hᵣ = 0 gives it instead.
        sideways, from_centre = across / (1.0 + sigma), (along + a) / (1.0 + sigma)
        forwards = from_centre - a
        if from_centre > 0.5 * a and not no_sphere:
            forwards = -(2.0 * height + sideways * sideways) / (from_centre + a)
        add_row(d, forwards, basis, k)
        add_row(d, sideways, basis, k + 1)
        total = length(d)
        for i in range(m + n):
            y[i] = goal[i]
            total += y[i]
        if not math.isfinite(total):
            return NOT_FINITE
        newest = _most_violated(constraints, state, entries, d, reach)
        if newest < 0:
            for i in range(m):
                out[i] = y[i]
            for j in range(len(lower)):
                d[j] = min(max(d[j], lower[j]), upper[j])
            return SOLVED
        state[newest] = -1.0 if newest >= m and d[newest - m] < lower[newest - m] else 1.0
        entries[newest] += 1
    return STALLED
