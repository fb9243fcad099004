"""Maximises the dual subproblem (2.9) of Antipin's interior linearisation on its own.

    maximise Ψ(y) = −(α/2)|∇f + ∇gᵀy|²/(1 + Σy) + ⟨y, g⟩  over y ≥ 0.

Put (λ₀, λ) = (1, y)/(1 + Σy), which lies on a simplex, and v = λ₀∇f + ∇gᵀλ, a point of the gradients' convex
hull. With b = g/α,

    Ψ/α = (⟨λ, b⟩ − ½|v|²)/λ₀,   and   ∂Ψ/∂yᵢ = α(½|v|² − ∇gᵢ·v + bᵢ).

The method walks on the simplex, as Wolfe's (1976) does for the nearest point of a polytope. It heads for the
maximum over the affine hull of the vertices in use, drops a vertex whose weight reaches zero, and on arrival
takes in the vertex of steepest ascent. Ψ is unbounded if the numerator is positive somewhere on λ₀ = 0.

This shares only linear algebra with `balls`, so that the two can check each other.
"""

import math

import numba
import numpy as np
from numpy.typing import ArrayLike

from generators.numerics.errors import EmptySetError, SolverError
from methods.subproblems import kernels
from methods.subproblems.kernels import EPSILON, Array, Indices, add_row, kernel, length, row_dot

Vertices = tuple[Array, Array, Array]  # ∇g, b, each |∇gᵢ|
Face = tuple[Indices, Array, Array, Array]  # its edges' far ends, basis and factor; v in that basis
Work = tuple[Array, Array, Array, Array, Array]  # the weights λ, their goal, their move; two scratch vectors

_FAILURES = {
    kernels.INVALID: "the shapes of the dual subproblem's arguments do not agree",
    kernels.NOT_FINITE: "the dual subproblem needs finite numbers and a positive alpha",
    kernels.STALLED: "the dual subproblem did not settle on a set of active constraints",
}


def maximise_dual(gradient: ArrayLike, jacobian: ArrayLike, values: ArrayLike, alpha: float) -> Array:
    """Returns a maximiser p of Ψ, given ∇f, ∇g (a row for each constraint) and g at a point.

    Raises EmptySetError if Ψ is shown to be unbounded, and SolverError for any other failure. If Ψ only
    approaches its supremum, p is huge and attains it to rounding error.

    >>> maximise_dual([-3.0, 0.0], [[0.0, 0.0]], [-0.5], 1.0).round(12)
    array([2.])
    """
    gradient = np.ascontiguousarray(gradient, float)
    jacobian = np.ascontiguousarray(jacobian, float)
    values = np.ascontiguousarray(values, float)
    p = np.empty(len(values))
    try:
        status = _solve(gradient, jacobian, values, float(alpha), p)
    except TypeError:  # an array has the wrong number of dimensions
        status = kernels.INVALID
    if status == kernels.SOLVED:
        return p
    if status == kernels.EMPTY:
        raise EmptySetError("the dual function is unbounded, so the balls have no point in common")
    raise SolverError(_FAILURES[status])


@kernel
def _span(
    vertices: Vertices, used: Indices, face: Face, previous: int, k: int, first: int, v: Array
) -> tuple[int, int, bool]:
    """Factorises the edges from the shortest ∇gᵣ in use, and finds the least v at which the slopes are equal.

    Keeps what it can of the k done for the `previous` r, and takes the others in turn from `first`.
    Returns r, the number k of edges done, and whether the next depends on them.
    """
    jacobian, b, norms = vertices
    ends, basis, factor, solution = face
    m, n = jacobian.shape
    r = -1
    for i in range(m):
        if used[i] and (r < 0 or norms[i] < norms[r]):
            r = i
    for j in range(n):
        v[j] = 0.0
    k = kernels.still_valid(ends, k, used) if r == previous else 0
    for p in range(k):
        add_row(v, solution[p], basis, p)
    for turn in range(first, first + m):
        i = turn % m if first else turn
        if used[i] and i != r and not kernels.is_among(i, ends, k):
            ends[k] = i
            for j in range(n):
                basis[k, j] = jacobian[i, j] - jacobian[r, j]
            gap = b[i] - b[r] - row_dot(basis, k, v)
            pivot = kernels.orthogonalise(basis, factor, k, 64 * EPSILON)
            if pivot == 0.0:
                return r, k, True
            solution[k] = gap / pivot
            add_row(v, solution[k], basis, k)
            k += 1
    return r, k, False


@kernel
def _spread(face: Face, r: int, k: int, rest: float, shift: Array, weights: Array, scratch: Array) -> None:
    """Puts the weight `rest` on vertex r, then moves weight along the k edges so as to move v by `shift`."""
    ends, basis, factor, _ = face
    kernels.expand(shift, basis, factor, k, scratch)
    for i in range(len(weights)):
        weights[i] = 0.0
    weights[r] = rest
    for p in range(k):
        weights[ends[p]] = scratch[p]
        weights[r] -= scratch[p]


@kernel
def _steepest(vertices: Vertices, used: Indices, entries: Indices, v: Array, reach: float) -> int:
    """Returns the unused vertex towards which Ψ rises fastest, or −1 if it rises towards none."""
    jacobian, b, norms = vertices
    size, best, steepest = length(v), -1, 0.0
    for i in range(len(b)):
        if not used[i]:
            slope = (0.5 * size * size - row_dot(jacobian, i, v) + b[i]) / (size + norms[i])
            allowance = kernels.ALLOWANCE[min(entries[i], len(kernels.ALLOWANCE) - 1)]
            if slope > max(steepest, 2 * EPSILON * size + allowance * (size + reach)):
                best, steepest = i, slope
    return best


@kernel
def _shows_unbounded(vertices: Vertices, weights: Array, reach: float, v: Array) -> bool:
    """Tells whether ⟨λ, b⟩ − ½|∇gᵀλ|² is positive beyond doubt. Overwrites v."""
    jacobian, b, norms = vertices
    for j in range(len(v)):
        v[j] = 0.0
    height = spread = 0.0
    for i in range(len(b)):
        add_row(v, weights[i], jacobian, i)
        height += weights[i] * b[i]
        spread += weights[i] * norms[i]
    size = length(v)
    return height - 0.5 * size * size > kernels.MARGIN * spread * (size + reach)


@kernel
def _ascend(
    gradient: Array, reach: float, vertices: Vertices, face: Face, r: int, k: int, v: Array, work: Work
) -> tuple[float, int, float]:
    """Points the weights towards the maximum of Ψ over the face's affine hull, and moves v there.

    Returns λ₀ there, which is 0 only if Ψ is unbounded or the way is blocked; the vertex that blocks the way
    (or −1); and the step.
    """
    jacobian, b, norms = vertices
    _, basis, factor, _ = face
    weights, goal, move, shift, scratch = work
    # Off the edges' span, ∇gᵣ has coordinates (a, 0) and ∇f has (along, across). Where λ₀ = 0 the numerator
    # is at most −depth²/2, and ∇f lies at `distance` from the ∇gᵢ's hull. Ψ peaks at λ₀ = depth/distance.
    for j in range(len(v)):
        basis[k, j], basis[k + 1, j] = jacobian[r, j], gradient[j]
    a = kernels.orthogonalise(basis, factor, k, 2 * EPSILON)
    across = kernels.orthogonalise(basis, factor, k + 1, 2 * EPSILON)
    along, size = factor[k + 1, k], length(v)
    slope = 0.5 * size * size - row_dot(jacobian, r, v) + b[r]
    depth2, distance = a * a - 2.0 * slope, math.sqrt((along - a) * (along - a) + across * across)
    fraction, rest, leaving, step = 0.0, 1.0, -1, 0.0  # λ₀ and Σλ
    if depth2 > 0.0:  # through Σy, which keeps its digits when it is small
        depth = math.sqrt(depth2)
        sum_y = (along * (along - 2.0 * a) + across * across + 2.0 * slope) / (depth * (distance + depth))
        fraction = 1.0 / max(1.0 + sum_y, EPSILON * EPSILON)
        rest = sum_y * fraction
    for _ in range(50):
        for j in range(len(v)):
            shift[j] = v[j] - fraction * gradient[j] - rest * jacobian[r, j]
        _spread(face, r, k, rest, shift, goal, scratch)
        leaving, step = kernels.head_for(goal, weights, move)
        if depth2 > 0.0 or (fraction == 0.0 and leaving >= 0) or (fraction > 0.0 and leaving < 0):
            break
        # The simplex holds the goal at λ₀ = 0. Unless Ψ is unbounded, any small enough λ₀ is as good.
        if fraction > 0.0:
            fraction *= 0.5
        elif _shows_unbounded(vertices, goal, reach, shift):
            break
        else:
            noise = EPSILON * (norms[r] + size + EPSILON * distance) + kernels.TINY
            fraction = noise / max(distance, noise)
        rest = 1.0 - fraction

    # The terms of v may cancel, so a Newton step restores the zero slope towards vertex r.
    s, t = fraction * along + rest * a, fraction * across
    error = slope - a * s + 0.5 * (s * s + t * t)
    correction = error / depth2 if abs(error) < 1e-8 * depth2 else 0.0
    add_row(v, s - correction * (s - a), basis, k)
    add_row(v, t - correction * t, basis, k + 1)
    return fraction, leaving, step


@kernels.entry_point(
    kernels.VECTOR_IN,
    kernels.MATRIX_IN,
    kernels.VECTOR_IN,
    numba.float64,
    kernels.VECTOR_OUT,
    integers="r k first",
)
def _solve(gradient: Array, jacobian: Array, values: Array, alpha: float, p: Array) -> int:
    m, n = jacobian.shape
    if len(gradient) != n or len(values) != m:
        return kernels.INVALID
    most = min(m, n) + 2
    b, norms, weights, goal, move = np.empty(m), np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    v, shift, scratch = np.empty(n), np.empty(n), np.empty(most)
    used, entries, ends = np.empty(m, np.int64), np.empty(m, np.int64), np.empty(most, np.int64)
    vertices, work = (jacobian, b, norms), (weights, goal, move, shift, scratch)
    face = (ends, np.empty((most, n)), np.empty((most, most)), np.empty(most))
    reach, newest, r, k, first = length(gradient) + kernels.TINY / EPSILON, -1, -1, 0, 0
    total = reach + alpha
    for i in range(m):
        b[i], norms[i] = values[i] / alpha, kernels.row_length(jacobian, i)
        weights[i], goal[i], used[i], entries[i] = 0.0, 0.0, 0, 0
        total += b[i] + norms[i]
    if not (math.isfinite(total) and alpha > 0.0):
        return kernels.NOT_FINITE

    for _ in range(100 + 60 * m):
        r, k, dependent = _span(vertices, used, face, r, k, first, v)
        fraction, leaving, step = 1.0, -1, 0.0
        if r < 0:  # y = 0
            for j in range(n):
                v[j] = gradient[j]
        elif dependent:  # weight can pass to the newest vertex and leave v where it is
            for j in range(n):
                shift[j] = jacobian[r, j] - jacobian[ends[k], j]
            _spread(face, r, k, -1.0, shift, move, scratch)
            move[ends[k]] = 1.0
            if move[newest] < 0.0:
                for i in range(m):
                    move[i] = -move[i]
            leaving, step = kernels.first_to_vanish(weights, move)
            if leaving < 0:  # the moves sum to zero, so only an overflow leaves none negative
                return kernels.NOT_FINITE
        else:
            fraction, leaving, step = _ascend(gradient, reach, vertices, face, r, k, v, work)
        if leaving >= 0:
            kernels.advance(weights, step, move, leaving)
            used[leaving] = 0
            continue
        if fraction == 0.0:
            return kernels.EMPTY if math.isfinite(length(v)) else kernels.NOT_FINITE

        for i in range(m):
            weights[i] = goal[i] if used[i] else 0.0
        newest = _steepest(vertices, used, entries, v, reach)
        if newest < 0:
            for i in range(m):
                p[i] = weights[i] / fraction
            return kernels.SOLVED if math.isfinite(length(p) + length(v)) else kernels.NOT_FINITE
        used[newest] = 1
        entries[newest] += 1
        if entries[newest] >= kernels.RESHUFFLE:
            k, first = 0, first + 1
    return kernels.STALLED
