"""Projects on a simple set that is cut by balls or by half-spaces, in floats or in `Precise` numbers."""

from collections import deque
from functools import cache, partial

import numpy as np

from generators.convex_program.programs import ConvexProgram, sides
from generators.numerics.batches import each, lengths
from generators.numerics.errors import SolverError
from generators.numerics.precise import DIGITS, Array, floats, like, norm, precise, solve
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball, Box, Region, Space
from methods.subproblems import compiled

_MOST_WORKING_SETS = 200
_PRECISE_ROUNDING = 10.0 ** (15 - DIGITS)


def linearised(problem: ConvexProgram, x: Array) -> tuple[Array, Array, Array]:
    """Returns ∇f, ∇g and g at x."""
    if type(problem) is ConvexProgram and _are_float_points(x, problem.solution):
        found: tuple[Array, Array, Array] = compiled("tangents").of(problem)(x)
        return found
    return problem.gradient(x), problem.jacobian(x), problem.constraints(x)


def _are_float_points(x: Array, centre: Array) -> bool:
    return x.shape == centre.shape and not (x.dtype.hasobject or centre.dtype.hasobject)


def project(
    region: Region, x: Array, target: Array, rows: Array, offsets: Array, *, curved: bool, walled: bool = False
) -> tuple[Array, Array]:
    """Returns the step d nearest to `target` with x + d in the region and ½|d|² + rows·d + offsets ≤ 0.

    Unless `curved`, there is no ½|d|². Returns d and the rows' multipliers; if `walled`, those of a ball's or
    a polyhedron's own sides follow. Raises EmptySetError if there is no such step, or else SolverError.

    >>> project(Space(), np.zeros(1), np.array([3.0]), np.zeros((1, 1)), np.array([-0.5]), curved=True)
    (array([1.]), array([2.]))
    """
    m, is_exact = offsets.shape[-1], x.dtype.hasobject
    if x.ndim > 1 and is_exact:
        return each(partial(project, region, curved=curved), x, target, rows, offsets)  # type: ignore[no-any-return]
    bounds, own = [], 0
    if isinstance(region, Box) and not is_exact:
        bounds = [region.lower - x, region.upper - x]
    elif not isinstance(region, Space):
        own_rows, own_offsets = sides(region, x)
        rows, offsets = np.concatenate([rows, own_rows], -2), np.concatenate([offsets, own_offsets], -1)
        own = own_offsets.shape[-1]
    balls = _kinds(m, curved, own, isinstance(region, Ball))
    if x.ndim > 1:
        step, multipliers = each(compiled("balls").project, target, rows, offsets, np.tile(balls, (len(x), 1)), *bounds)
    else:
        step, multipliers = compiled("balls").project(target, rows, offsets, balls, *bounds)
    if is_exact:
        step, multipliers = _precisely(precise(target), precise(rows), precise(offsets), balls > 0, multipliers > 0)
    return step, multipliers[..., :m] if own and not walled else multipliers


def sensitivity(problem: ConvexProgram, x: Array, alpha: float, weight: float, *, curved: bool) -> Array:
    """Returns the derivative by x of `project` for the target −α∇f, and the constraints linearised and times `weight`.

    It differentiates the optimality conditions, with the active constraints held active.
    """
    gradient, jacobian, values = linearised(problem, x)
    target, rows, region = -alpha * gradient, weight * jacobian, problem.region
    d, p = project(region, x, target, rows, weight * values, curved=curved, walled=True)
    p, of_walls = p[: len(rows)], p[len(rows) :]
    hessians = weight * problem.inequalities.hessians_at(x - problem.solution, held := p > 0)
    rows, p, n = rows[held], p[held], len(x)
    normals = rows + d if curved else rows
    push = target - d - p.dot(normals)  # what the simple set takes up
    walls, gaps = sides(region, x + d)
    if isinstance(region, Box):
        rounding = ROUNDING * (1 + norm(x) + norm(target))
        of_walls = (gaps >= -rounding) & (walls.dot(push) > rounding)
    walls = walls[of_walls > 0]
    bend = norm(push) / norm(walls[0]) if isinstance(region, Ball) and len(walls) else 0
    free = -alpha * problem.objective.hessian_at(x) - p.dot(hessians.reshape(len(p), n * n)).reshape(n, n)
    free.flat[:: n + 1] -= bend
    free /= 1 + curved * sum(p.tolist()) + bend
    if not len(active := np.concatenate([normals, walls])):
        return np.asarray(free)
    misses, units = np.concatenate([hessians.dot(d) + rows, walls]) + active.dot(free), lengths(active)[:, None]
    return np.asarray(free - np.linalg.lstsq(active / units, misses / units)[0])


@cache
def _kinds(count: int, curved: bool, sides: int, is_ball: bool) -> Array:
    """Returns 1 for each ball, and 0 for each half-space."""
    return np.repeat([float(curved), float(is_ball)], [count, sides])


def _precisely(target: Array, rows: Array, offsets: Array, balls: Array, suggested: Array) -> tuple[Array, Array]:
    """Tries working sets, from the suggested one outwards, until one meets the optimality conditions."""
    queue = deque([frozenset(np.flatnonzero(suggested).tolist())])
    tried: set[frozenset[int]] = set()
    while queue and len(tried) < _MOST_WORKING_SETS:
        if (working := queue.popleft()) in tried:
            continue
        tried.add(working)
        try:
            d, y = _on_surface(target, rows, offsets, balls, sorted(working))
        except (SolverError, ArithmeticError):  # its equations are dependent, or have no solution
            queue.extend(working - {i} for i in working)
            continue
        reach = norm(floats(target)) + norm(floats(d))
        values = balls * (d @ d) / 2 + rows @ d + offsets
        residual = (1 + y[balls].sum()) * d - target + y @ rows
        # Long fractions are rounded, so these can be inexact where d is not.
        slack = 0 if all(entry.exact for entry in (*values, *residual)) else _PRECISE_ROUNDING * reach
        values, residual = floats(values), floats(residual)
        slopes, held = lengths(rows) + balls * reach, list(working)
        if norm(residual) > slack or (abs(values) > slack * slopes)[held].any():
            queue.extend(working - {i} for i in working)
        elif (negative := np.flatnonzero(floats(y) * slopes < -slack)).size:
            queue.extend(working - {i} for i in negative.tolist())
        elif (violated := np.flatnonzero(values > slack * slopes)).size:
            queue.extend(working | {i} for i in violated.tolist())
        else:
            return d, precise(np.maximum(y, 0))
    raise SolverError("no working set meets the projection's optimality conditions in exact arithmetic")


def _on_surface(target: Array, rows: Array, offsets: Array, balls: Array, working: list[int]) -> tuple[Array, Array]:
    """Returns the nearest point at which the working constraints are equations, and their multipliers.

    Subtracting one ball, r, from the others leaves a sphere in an affine space.
    """
    r = next((i for i in working if balls[i]), None)
    others = [i for i in working if i != r]
    normals, levels = rows[others], offsets[others]
    if r is not None:
        normals, levels = normals - np.outer(balls[others], rows[r]), levels - balls[others] * offsets[r]
    inverse = solve(normals @ normals.T, normals)

    def onto_space(point: Array) -> Array:
        return np.asarray(point - (normals @ point + levels) @ inverse)

    d, y = onto_space(target), like(np.zeros(len(offsets)), target)
    if r is not None:
        centre = onto_space(-rows[r])
        radius_squared = -(centre @ centre + 2 * rows[r] @ centre + 2 * offsets[r])
        stretch = ((d - centre) @ (d - centre) / radius_squared) ** 0.5
        d, y[r] = centre + (d - centre) / stretch, stretch - 1
    weights = inverse @ (target - d if r is None else target - d - y[r] * (d + rows[r]))
    y[others] = weights
    if r is not None:
        y[r] -= weights[balls[others]].sum()
    return d, y
