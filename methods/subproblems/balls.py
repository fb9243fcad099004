"""Projects on an intersection of balls, half-spaces and a box, exactly to rounding error.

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

from generators.numerics.errors import EmptySetError, SolverError
from methods.subproblems import kernels
from methods.subproblems.kernels import EPSILON, Array, Indices, add_row, kernel, length, row_dot

Constraints = tuple[Array, Array, Array, Array, Array, Array]  # A, b, e, lower, upper, each |Aᵢ|
# The state; which rows give the linear equations; their basis and factor; their solution in that basis.
Surface = tuple[Indices, Indices, Array, Array, Array]
Sphere = tuple[float, float, float, float]  # hᵣ(d), a, along, across: see `_sphere`
Work = tuple[Array, Array, Array, Array, Array]  # multipliers y, their goal, their move; two scratch vectors

_NO_BOUNDS = np.empty(0)
_FAILURES = {
    kernels.INVALID: "the projection needs arguments whose shapes agree, and `curved` entries of 0 or 1",
    kernels.NOT_FINITE: "the projection met a number that is not finite",
    kernels.STALLED: "the projection did not settle on a set of active constraints",
}


def project(
    target: ArrayLike,
    rows: ArrayLike,
    offsets: ArrayLike,
    curved: ArrayLike,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """Returns the point d of the set that is nearest to the target, and a multiplier for each row.

    Bounds have an entry for each coordinate, which may be infinite. Raises EmptySetError if a combination of
    the constraints shows that the set is empty, and SolverError for any other failure. Where balls only
    touch, no multipliers need exist; those returned are then huge, and right for a set larger by rounding.
    Lengths under 1e-140 count as zero.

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
        status = kernels.INVALID
    if status == kernels.SOLVED:
        return d, multipliers
    if status == kernels.EMPTY:
        raise EmptySetError("the constraints have no point in common, so there is nothing to project on")
    raise SolverError(_FAILURES[status])


@kernel
def _factorise(
    constraints: Constraints, surface: Surface, previous: int, k: int, first: int, d: Array
) -> tuple[int, int, bool]:
    """Factorises the working set's linear equations, and puts their least solution in d.

    Keeps what it can of the k done for the `previous` reference, and takes the others in turn from `first`.
    Returns the reference ball (or −1), the number k of equations done, and whether the next depends on them.
    """
    rows, offsets, curved, lower, upper, norms = constraints
    state, order, basis, factor, solution = surface
    m, n = rows.shape
    r = -1
    for i in range(m):  # subtracting the shortest row loses the fewest digits of the others
        if state[i] and curved[i] and (r < 0 or norms[i] < norms[r]):
            r = i
    k = kernels.still_valid(order, k, state) if r == previous else 0
    for j in range(n):
        d[j] = 0.0 if state[m + j] == 0 else upper[j] if state[m + j] > 0 else lower[j]
    for p in range(k):
        add_row(d, solution[p], basis, p)
    for turn in range(first, first + m):
        i = turn % m if first else turn
        if state[i] == 0 or i == r or kernels.is_among(i, order, k):
            continue
        order[k] = i
        residual = offsets[i] - offsets[r] if curved[i] else offsets[i]
        for j in range(n):
            entry = rows[i, j] - rows[r, j] if curved[i] else rows[i, j]
            residual += entry * d[j]
            basis[k, j] = 0.0 if state[m + j] else entry
        pivot = kernels.orthogonalise(basis, factor, k, 64 * EPSILON)
        if pivot == 0.0:
            return r, k, True
        solution[k] = -residual / pivot
        add_row(d, solution[k], basis, k)
        k += 1
    return r, k, False


@kernel
def _balance(
    constraints: Constraints, surface: Surface, r: int, k: int, force: Array, y: Array, scratch: Array
) -> None:
    """Adds to y the multipliers with which the k equations and the working bounds take up the force."""
    rows, _, curved, _, _, _ = constraints
    state, order, basis, factor, _ = surface
    m, n = rows.shape
    kernels.expand(force, basis, factor, k, scratch)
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
def _most_violated(constraints: Constraints, state: Indices, entries: Indices, d: Array, reach: float) -> int:
    """Returns the constraint outside the working set that is furthest from d, or −1 if d meets them all."""
    rows, offsets, curved, lower, upper, norms = constraints
    m, size = len(offsets), length(d)
    worst, furthest = -1, 0.0
    for i in range(m + len(lower)):
        if state[i]:
            continue
        if i < m:
            value = 0.5 * curved[i] * size * size + row_dot(rows, i, d) + offsets[i]
            slope = curved[i] * size + norms[i]
        else:
            value, slope = max(d[i - m] - upper[i - m], lower[i - m] - d[i - m]), 1.0
        if value > furthest * slope:
            allowance = kernels.ALLOWANCE[min(entries[i], len(kernels.ALLOWANCE) - 1)]
            if value > slope * (2 * EPSILON * size + allowance * (size + reach)):
                worst, furthest = i, value / slope
    return worst


@kernel
def _shows_empty(constraints: Constraints, ray: Array, d: Array, reach: float) -> bool:
    """Tells whether Σ rayᵢhᵢ, which is least over the box at d, is positive there beyond doubt."""
    rows, offsets, curved, _, _, norms = constraints
    size, total = length(d), 0.0
    for i in range(len(offsets)):
        value = 0.5 * curved[i] * size * size + row_dot(rows, i, d) + offsets[i]
        total += ray[i] * (value - kernels.MARGIN * (curved[i] * size + norms[i]) * (size + reach))
    return total > 0.0


@kernel
def _screen(target: Array, constraints: Constraints) -> int:
    """Fills in the rows' lengths, and returns what is wrong with the arguments, or SOLVED if nothing is."""
    rows, offsets, curved, lower, upper, norms = constraints
    m, n = rows.shape
    if len(target) != n or len(offsets) != m or len(curved) != m:
        return kernels.INVALID
    if len(lower) != len(upper) or (len(lower) != 0 and len(lower) != n):
        return kernels.INVALID
    total, status = length(target), kernels.SOLVED
    for i in range(m):
        norms[i] = kernels.row_length(rows, i)
        total += norms[i] + offsets[i]
        if curved[i] != 0.0 and curved[i] != 1.0:
            return kernels.INVALID
    for j in range(len(lower)):
        if math.isnan(lower[j]) or math.isnan(upper[j]):
            return kernels.NOT_FINITE
        if lower[j] > upper[j] or lower[j] == math.inf or upper[j] == -math.inf:
            status = kernels.EMPTY
    return status if math.isfinite(total) else kernels.NOT_FINITE


@kernel
def _sphere(target: Array, constraints: Constraints, surface: Surface, r: int, k: int, d: Array) -> Sphere:
    """Describes the reference ball and the target within the affine space through d, with projector P.

    Makes basis[k] and basis[k + 1] unit vectors u and w such that PAᵣ = a·u and Pc = along·u + across·w.
    The sphere has centre d − a·u, and its radius squared is a² − 2hᵣ(d).
    """
    rows, offsets, _, _, _, _ = constraints
    state, _, basis, factor, _ = surface
    m, n = rows.shape
    for j in range(n):
        basis[k, j] = rows[r, j] if r >= 0 and state[m + j] == 0 else 0.0
        basis[k + 1, j] = target[j] if state[m + j] == 0 else 0.0
    a = kernels.orthogonalise(basis, factor, k, 2 * EPSILON)
    across = kernels.orthogonalise(basis, factor, k + 1, 2 * EPSILON)
    size = length(d)
    height = 0.5 * size * size + row_dot(rows, r, d) + offsets[r] if r >= 0 else 0.0
    return height, a, factor[k + 1, k], across


@kernel
def _ray(constraints: Constraints, surface: Surface, r: int, k: int, dependent: bool, d: Array, work: Work) -> None:
    """Finds a move of the multipliers whose gradients cancel, for a surface that is empty or degenerate."""
    rows, _, curved, _, _, _ = constraints
    _, _, move, force, scratch = work
    for i in range(len(curved)):
        move[i] = 0.0
    if dependent:
        i = surface[1][k]
        move[i] = 1.0
        if curved[i]:
            move[r] = -1.0
        for j in range(len(d)):
            force[j] = rows[r, j] - rows[i, j] if curved[i] else -rows[i, j]
    else:
        move[r] = 1.0
        for j in range(len(d)):
            force[j] = -d[j] - rows[r, j]
    _balance(constraints, surface, r, k, force, move, scratch)


@kernel
def _approach(
    target: Array,
    constraints: Constraints,
    surface: Surface,
    r: int,
    k: int,
    sphere: Sphere,
    d: Array,
    work: Work,
) -> tuple[float, int, float]:
    """Points the multipliers y towards those of the projection on the surface.

    Returns σ, the sum of the balls' multipliers; the constraint that blocks the way (or −1); and the step.
    """
    rows, _, _, _, _, norms = constraints
    y, goal, move, force, scratch = work
    height, a, along, across = sphere
    radius2, distance = a * a - 2.0 * height, math.sqrt((along + a) * (along + a) + across * across)
    sigma, tries, leaving, step = 0.0, 1, -1, 0.0
    if r >= 0 and radius2 > 0.0:  # σ = distance/radius − 1, without cancellation
        radius = math.sqrt(radius2)
        sigma = (along * (along + 2.0 * a) + across * across + 2.0 * height) / (radius * (distance + radius))
    elif r >= 0:  # a single point: its radius is lost in rounding, and any larger σ serves as well
        radius = EPSILON * (norms[r] + length(d) + EPSILON * distance) + kernels.TINY
        sigma, tries = max(distance / radius - 1.0, 0.0), 50
    for _ in range(tries):
        for i in range(len(norms)):
            goal[i] = sigma if i == r else 0.0
        for j in range(len(d)):
            force[j] = target[j] - (1.0 + sigma) * d[j] - (sigma * rows[r, j] if r >= 0 else 0.0)
        _balance(constraints, surface, r, k, force, goal, scratch)
        leaving, step = kernels.head_for(goal, y, move)
        if leaving < 0:
            break
        sigma = 2.0 * sigma + 1.0
    return sigma, leaving, step


@kernel
def _arrive(basis: Array, k: int, sphere: Sphere, sigma: float, d: Array) -> None:
    """Moves d by (Pc − σPAᵣ)/(1 + σ), to the projection on the surface."""
    height, a, along, across = sphere
    sideways, from_centre = across / (1.0 + sigma), (along + a) / (1.0 + sigma)
    forwards = from_centre - a
    if a > 0.0 and from_centre > 0.5 * a:  # that difference may cancel, so solve hᵣ = 0 for it instead
        forwards = -(2.0 * height + sideways * sideways) / (from_centre + a)
    add_row(d, forwards, basis, k)
    add_row(d, sideways, basis, k + 1)


@kernels.entry_point(
    kernels.VECTOR_IN,
    kernels.MATRIX_IN,
    *[kernels.VECTOR_IN] * 4,
    *[kernels.VECTOR_OUT] * 2,
    integers="r k first",
)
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
    if status != kernels.SOLVED:
        return status
    most = min(m, n) + 2
    state, entries, basis = np.empty(m + n, np.int64), np.empty(m + n, np.int64), np.empty((most, n))
    surface = (state, np.empty(most, np.int64), basis, np.empty((most, most)), np.empty(most))
    y, goal, move = np.empty(m + n), np.empty(m + n), np.empty(m + n)
    work = (y, goal, move, np.empty(n), np.empty(most))
    for i in range(m + n):
        state[i], y[i], entries[i] = 0, 0.0, 0
    for j in range(len(lower)):  # start from the projection on the box
        if target[j] > upper[j]:
            state[m + j], y[m + j] = 1, target[j] - upper[j]
        elif target[j] < lower[j]:
            state[m + j], y[m + j] = -1, lower[j] - target[j]
    reach, newest, r, k, first = length(target) + kernels.TINY / EPSILON, -1, -1, 0, 0

    for _ in range(100 + 60 * (m + len(lower))):
        r, k, dependent = _factorise(constraints, surface, r, k, first, d)
        sphere = (0.0, 0.0, 0.0, 0.0) if dependent else _sphere(target, constraints, surface, r, k, d)
        height, a, _, _ = sphere
        sigma, leaving, step = 0.0, -1, 0.0
        if dependent or (r >= 0 and a * a <= 2.0 * height):
            _ray(constraints, surface, r, k, dependent, d, work)
            if dependent and move[newest] < 0.0:
                for i in range(m + n):
                    move[i] = -move[i]
            leaving, step = kernels.first_to_vanish(y, move)
            if leaving < 0:
                centre = work[3]
                for j in range(n):
                    centre[j] = d[j] - a * basis[k, j]
                if _shows_empty(constraints, move, centre, reach):
                    return kernels.EMPTY
                if dependent:  # the newest constraint was violated by rounding alone
                    leaving, step = newest, 0.0
        if leaving < 0:
            sigma, leaving, step = _approach(target, constraints, surface, r, k, sphere, d, work)
        if leaving >= 0:
            kernels.advance(y, step, move, leaving)
            state[leaving] = 0
            if leaving >= m:
                k = 0
            continue

        _arrive(basis, k, sphere, sigma, d)
        for i in range(m + n):
            y[i] = goal[i]
        newest = _most_violated(constraints, state, entries, d, reach)
        if newest < 0:
            size = length(d)
            status = kernels.SOLVED if math.isfinite(size + length(y)) else kernels.NOT_FINITE
            if r >= 0 and height - 0.5 * a * a > kernels.ALLOWANCE[-1] * (size + norms[r]) * (size + reach):
                status = kernels.STALLED  # d misses the reference ball, yet the set was not shown to be empty
            for i in range(m):
                out[i] = y[i]
            for j in range(len(lower)):
                d[j] = min(max(d[j], lower[j]), upper[j])
            return status
        state[newest] = -1 if newest >= m and d[newest - m] < lower[newest - m] else 1
        entries[newest] += 1
        if entries[newest] >= kernels.RESHUFFLE:
            first += 1
        if entries[newest] >= kernels.RESHUFFLE or newest >= m:
            k = 0
    return kernels.STALLED
