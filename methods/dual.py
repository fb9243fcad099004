"""The dual subproblem (2.9) of Antipin's interior linearisation, maximised on its own.

    maximise Ψ(y) = −(α/2)|∇f + ∇gᵀy|²/(1 + Σy) + ⟨y, g⟩  over y ≥ 0.

Put (λ₀, λ) = (1, y)/(1 + Σy), which lies on a simplex, and v = λ₀∇f + ∇gᵀλ, a point of the gradients' convex
hull. With b = g/α,

    Ψ/α = (⟨λ, b⟩ − ½|v|²)/λ₀,   and   ∂Ψ/∂yᵢ = α(½|v|² − ∇gᵢ·v + bᵢ).

The method walks on the simplex, as Wolfe's (1976) does for the nearest point of a polytope. It heads for the
maximum over the affine hull of the vertices in use, drops a vertex whose weight reaches zero, and on arrival
takes in the vertex of steepest ascent. Ψ is unbounded if the numerator is positive somewhere on λ₀ = 0.

This shares only linear algebra with `methods.balls`, so that the two can check each other.
"""

import math

import numba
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

Vertices = tuple[Array, Array, Array]  # ∇g, b, each |∇gᵢ|
Face = tuple[Indices, Array, Array]  # the far ends of its edges, and the edges' basis and factor

_MISSHAPEN = -1
_FAILURES = {
    _MISSHAPEN: "the shapes of the dual subproblem's arguments do not agree",
    NOT_FINITE: "the dual subproblem needs finite numbers and a positive alpha",
    STALLED: "the dual subproblem did not settle on a set of active constraints",
}


def maximise_dual(gradient: ArrayLike, jacobian: ArrayLike, values: ArrayLike, alpha: float) -> Array:
    """Return a maximiser p of Ψ, given ∇f, ∇g (a row for each constraint) and g at a point.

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
        status = _MISSHAPEN
    if status == SOLVED:
        return p
    if status == EMPTY:
        raise EmptySetError("the dual function is unbounded, so the balls have no point in common")
    raise SolverError(_FAILURES[status])


@kernel
def _span(vertices: Vertices, used: Indices, face: Face, v: Array) -> tuple[int, int, bool]:
    """Factorise the edges from the shortest ∇gᵣ in use, and find the least v at which the slopes are equal.

    Returns r, the number k of edges done, and whether the next depends on them.
    """
    jacobian, b, norms = vertices
    ends, basis, factor = face
    m, n = jacobian.shape
    r, k = -1, 0
    for i in range(m):
        if used[i] and (r < 0 or norms[i] < norms[r]):
            r = i
    for j in range(n):
        v[j] = 0.0
    for i in range(m):
        if used[i] and i != r:
            ends[k] = i
            for j in range(n):
                basis[k, j] = jacobian[i, j] - jacobian[r, j]
            gap = b[i] - b[r] - row_dot(basis, k, v)
            pivot = orthogonalise(basis, factor, k, 64 * EPSILON)
            if pivot == 0.0:
                return r, k, True
            add_row(v, gap / pivot, basis, k)
            k += 1
    return r, k, False


@kernel
def _spread(face: Face, r: int, k: int, rest: float, shift: Array, weights: Array, scratch: Array) -> None:
    """Put the weight `rest` on vertex r, then move weight along the k edges so as to move v by `shift`."""
    ends, basis, factor = face
    expand(shift, basis, factor, k, scratch)
    for i in range(len(weights)):
        weights[i] = 0.0
    weights[r] = rest
    for p in range(k):
        weights[ends[p]] = scratch[p]
        weights[r] -= scratch[p]


@kernel
def _least(values: Array) -> float:
    least = math.inf
    for i in range(len(values)):
        least = min(least, values[i])
    return least


@kernel
def _steepest(vertices: Vertices, used: Indices, entries: Indices, v: Array, reach: float) -> int:
    """Return the unused vertex towards which Ψ rises fastest, or −1 if it rises towards none."""
    jacobian, b, norms = vertices
    size, best, steepest = length(v), -1, 0.0
    for i in range(len(b)):
        if not used[i]:
            slope = (0.5 * size * size - row_dot(jacobian, i, v) + b[i]) / (size + norms[i])
            allowance = ALLOWANCE[min(entries[i], len(ALLOWANCE) - 1)]
            if slope > max(steepest, 2 * EPSILON * size + allowance * (size + reach)):
                best, steepest = i, slope
    return best


@kernel
def _shows_unbounded(vertices: Vertices, weights: Array, reach: float, v: Array) -> bool:
    """Say whether ⟨λ, b⟩ − ½|∇gᵀλ|² is positive beyond doubt. Overwrites v."""
    jacobian, b, norms = vertices
    for j in range(len(v)):
        v[j] = 0.0
    height = spread = 0.0
    for i in range(len(b)):
        add_row(v, weights[i], jacobian, i)
        height += weights[i] * b[i]
        spread += weights[i] * norms[i]
    size = length(v)
    return height - 0.5 * size * size > MARGIN * spread * (size + reach)


@entry_point(VECTOR_IN, MATRIX_IN, VECTOR_IN, numba.float64, VECTOR_OUT)
def _solve(gradient: Array, jacobian: Array, values: Array, alpha: float, p: Array) -> int:
    m, n = jacobian.shape
    if len(gradient) != n or len(values) != m:
        return _MISSHAPEN
    most = min(m, n) + 2
    basis, factor = np.empty((most, n)), np.empty((most, most))
    b, norms, weights, goal, move = np.empty(m), np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    v, shift, scratch = np.empty(n), np.empty(n), np.empty(most)
    used, entries, ends = np.empty(m, np.int64), np.empty(m, np.int64), np.empty(most, np.int64)
    vertices, face = (jacobian, b, norms), (ends, basis, factor)
    reach = length(gradient)
    total = reach + alpha
    for i in range(m):
        b[i], norms[i] = values[i] / alpha, row_length(jacobian, i)
        weights[i], used[i], entries[i] = 0.0, 0, 0
        total += b[i] + norms[i]
    if not (math.isfinite(total) and alpha > 0.0):
        return NOT_FINITE
    newest = -1

    for _ in range(100 + 60 * m):
        r, k, dependent = _span(vertices, used, face, v)
        share = 1.0  # λ₀ at the goal
        if r < 0:
            for j in range(n):
                v[j] = gradient[j]
        else:
            if dependent:  # weight can move among the vertices and leave v where it is
                for j in range(n):
                    shift[j] = jacobian[r, j] - jacobian[ends[k], j]
                _spread(face, r, k, -1.0, shift, move, scratch)
                move[ends[k]] = 1.0
                if move[newest] < 0.0:
                    for i in range(m):
                        move[i] = -move[i]
            else:
                # Off the edges' span, ∇gᵣ has coordinates (a, 0) and ∇f has (along, across). The numerator
                # is at most −depth²/2 on the face's affine hull, and ∇f lies at `distance` from that hull.
                for j in range(n):
                    basis[k, j], basis[k + 1, j] = jacobian[r, j], gradient[j]
                a = orthogonalise(basis, factor, k, 2 * EPSILON)
                across = orthogonalise(basis, factor, k + 1, 2 * EPSILON)
                along, size = factor[k + 1, k], length(v)
                slope = 0.5 * size * size - row_dot(jacobian, r, v) + b[r]
                depth2, distance = a * a - 2.0 * slope, math.sqrt((along - a) * (along - a) + across * across)

                if depth2 > 0.0:  # Ψ is greatest at λ₀ = depth/distance; Σy keeps its digits when it is small
                    depth = math.sqrt(depth2)
                    excess = along * (along - 2.0 * a) + across * across + 2.0 * slope
                    sum_y = excess / (depth * (distance + depth))
                    share = 1.0 / max(1.0 + sum_y, EPSILON * EPSILON)
                    rest = sum_y * share
                else:
                    share, rest = 0.0, 1.0
                for _ in range(50):
                    for j in range(n):
                        shift[j] = v[j] - share * gradient[j] - rest * jacobian[r, j]
                    _spread(face, r, k, rest, shift, goal, scratch)
                    blocked = _least(goal) < 0.0
                    if depth2 > 0.0 or blocked == (share == 0.0):
                        break
                    # The simplex holds the goal at λ₀ = 0. Unless Ψ is unbounded, a small λ₀ is as good.
                    if share > 0.0:
                        share *= 0.5
                    elif _shows_unbounded(vertices, goal, reach, shift):
                        return EMPTY
                    else:
                        noise = EPSILON * (norms[r] + size + EPSILON * distance)
                        share = noise / distance if distance > noise else 1.0
                    rest = 1.0 - share
                for i in range(m):
                    move[i] = goal[i] - weights[i]

            if dependent or _least(goal) < 0.0:
                leaving, step = first_to_vanish(weights, move)
                if leaving < 0:
                    return NOT_FINITE
                for i in range(m):
                    weights[i] = max(weights[i] + step * move[i], 0.0)
                weights[leaving], used[leaving] = 0.0, 0
                continue

            for i in range(m):
                weights[i] = goal[i]
            # The rest of v may cancel, so a Newton step restores the zero slope towards vertex r.
            s, t = share * along + rest * a, share * across
            error = slope - a * s + 0.5 * (s * s + t * t)
            correction = error / depth2 if abs(error) < 1e-8 * depth2 else 0.0
            add_row(v, s - correction * (s - a), basis, k)
            add_row(v, t - correction * t, basis, k + 1)

        newest = _steepest(vertices, used, entries, v, reach)
        if newest < 0:
            for i in range(m):
                p[i] = weights[i] / share
            return SOLVED if math.isfinite(length(p) + length(v)) else NOT_FINITE
        used[newest] = 1
        entries[newest] += 1
    return STALLED
