"""Finds reference solutions and strictly feasible points, by solvers that share nothing with the papers' methods."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from generators.sets import Polyhedron
from lyapcheck.problems.differences import Map, UndefinedError
from lyapcheck.problems.function import UserFunction, show
from lyapcheck.problems.statement import Sides, Statement, UserProgram, Variational

_ACTIVE = 1e-6  # a side this near may hold the solution
_ACCURATE = 1e-9
_NEWTON_STEPS = 80


@dataclass(frozen=True, eq=False)
class KktPoint:
    """This is a Kuhn–Tucker point: ∇f + Σ multipliersᵢ∇gᵢ = 0, over the sides of the rows and the bounds."""

    x: Array
    multipliers: Array
    residual: float
    """This is the largest error in the optimality conditions, relative to their terms."""


def of_model(program: UserProgram) -> KktPoint | None:
    """Solves a convex linear or quadratic program. Raises InputError if it is infeasible or unbounded."""
    from lyapcheck.problems.files import reference

    if not (program.model and (best := reference.optimum(program.model))):
        return None
    sides = program.sides(bounds=True)
    forces = -sides.signs * np.append(best.row_multipliers, best.bound_multipliers)[sides.index]
    return KktPoint(best.x, np.where(sides.equal, forces, np.maximum(forces, 0)), best.residual)


def _slsqp(
    value: Callable[[Array], float],
    gradient: Map,
    start: Array,
    lower: Array,
    upper: Array,
    constraints: Sequence[object],
) -> Array:
    from scipy.optimize import Bounds, minimize

    def finite(x: Array) -> float:
        try:
            return value(x)
        except UndefinedError:
            return 1e100  # so that the line search steps back

    options, bounds = {"ftol": 1e-14, "maxiter": 500}, Bounds(lower, upper)
    with warnings.catch_warnings(action="ignore"):
        found = minimize(finite, start, (), "SLSQP", gradient, bounds=bounds, constraints=constraints, options=options)
    return np.asarray(found.x)


def _balanced(sides: Sides, x: Array) -> tuple[Map, Map]:
    """Returns the sides and their Jacobian, as functions of x in its units, with rows of length 1 at this x."""
    units = sides.program.units
    lengths = np.linalg.norm(sides.jacobian(x) * units, axis=1)
    lengths = np.where(lengths > 0, lengths, 1)
    return lambda y: sides.values(units * y) / lengths, lambda y: sides.jacobian(units * y) * units / lengths[:, None]


def near(program: UserProgram, start: Array) -> KktPoint:
    """Finds a Kuhn–Tucker point, by Newton's method from where SciPy's SLSQP ends, or else from the start."""
    sides, start = program.sides(), program.box.project(start)
    units, (g, rows) = program.units, _balanced(sides, start)
    constraints = [
        {"type": kind, "fun": lambda y, k=k: -g(y)[k], "jac": lambda y, k=k: -rows(y)[k]}
        for kind, k in (("eq", sides.equal), ("ineq", ~sides.equal))
        if k.any()
    ]
    with suppress(SolverError):
        cost = np.abs(program.gradient(start) * units).max() or 1.0
        value, gradient = (
            (lambda y: program.value(units * y) / cost),
            (lambda y: program.gradient(units * y) * units / cost),
        )
        found = _slsqp(value, gradient, start / units, program.lower / units, program.upper / units, constraints)
        return _newton(program, program.box.project(units * found))
    return _newton(program, start)


def lagrangian_hessian(sides: Sides, x: Array, multipliers: Array) -> Array:
    hessian = sides.program.objective.hessians(x)[0]
    if curved := sides.program.curved:
        hessian = hessian + np.tensordot(multipliers * sides.signs, sides.spread(curved.hessians(x)), 1)
    return np.asarray((hessian + hessian.T) / 2)


def fitted_multipliers(gradient: Array, rows: Array, active: Array, equal: Array) -> Array:
    """Minimises |gradient + u·rows| over the u that are 0 off the active rows, and at least 0 off the equations."""
    from scipy.optimize import nnls

    u = np.zeros(len(rows))
    if active.any():
        weights = nnls(np.vstack([rows[active], -rows[equal]]).T, -gradient, maxiter=50 * len(rows))[0]
        u[active] = weights[: active.sum()]
        u[equal] -= weights[active.sum() :]
    return u


@np.errstate(all="ignore")
def _newton(program: UserProgram, x: Array) -> KktPoint:
    sides, n, length = program.sides(bounds=True), len(x), np.inf
    own = program.units  # the steps are taken in these
    for _ in range(_NEWTON_STEPS):
        f = program.objective.expansion(x, program.objective.steps if not program.objective.quadratic else None)
        gradient, rows, reach = f.jacobian[0] * own, sides.jacobian(x) * own, 1 + np.abs(x / own)
        units = np.where(rows.any(axis=1), np.linalg.norm(rows, axis=1), 1)
        rows, g = rows / units[:, None], sides.values(x) / units
        size = 1e-3 + np.abs(rows) @ reach
        u = fitted_multipliers(gradient, rows, sides.equal | (g >= -_ACTIVE * size), sides.equal)
        held, hessian = sides.equal | (u > 0) | (g > 0), lagrangian_hessian(sides, x, u / units) * np.outer(own, own)
        force, k = gradient + u @ rows, int(held.sum())
        scale = np.abs(hessian).max() or 1.0
        matrix = np.block([[hessian / scale, rows[held].T], [rows[held], np.zeros((k, k))]])
        if not np.isfinite(matrix).all() or not np.isfinite(force).all():
            break
        step = np.linalg.lstsq(matrix, -np.append(force / scale, g[held]))[0][:n]
        before, length = length, float(np.abs(step / reach).max())
        if length <= ROUNDING / 256 or before <= length <= _ACTIVE / 10:
            terms = np.abs(gradient) + np.abs(u) @ np.abs(rows) + np.abs(hessian) @ reach
            noise = ROUNDING * terms.max() + 8 * (f.error[0] * own).max()
            errors = np.append(np.abs(force) / (terms + noise / _ACCURATE + 1e-300), (np.abs(g) / size)[held])
            if errors.max() > _ACCURATE:
                break
            return KktPoint(x, u / units, float(errors.max()))
        x = program.box.project(x + own * step)
    raise SolverError("no point was found that meets the optimality conditions")


def strictly_feasible(sides: Sides, start: Array, *, in_box: bool) -> Array | None:
    """Returns a point at which every g is negative, well inside if it can be; None if none is found."""
    x, depth = _deepest(sides, start, in_box=in_box)
    return x if depth > _ACTIVE else None


def _deepest(sides: Sides, start: Array, *, in_box: bool) -> tuple[Array, float]:
    """Returns the point whose least slack is greatest, up to 1, and that slack relative to the point's size."""
    from scipy.optimize import linprog

    program, n, units = sides.program, len(start), sides.program.units
    lower, upper = (program.lower, program.upper) if in_box else (np.full(n, -np.inf), np.full(n, np.inf))
    start, cost = program.box.project(start), np.append(np.zeros(n), -1.0)
    lower, upper, (g, rows) = np.append(lower / units, -np.inf), np.append(upper / units, 1.0), _balanced(sides, start)
    y, ones = start / units, np.ones(len(sides.index))
    if program.curved:
        margin = {"type": "ineq", "fun": lambda z: -g(z[:n]) - z[n], "jac": lambda z: -np.c_[rows(z[:n]), ones]}
        best = _slsqp(lambda z: cost @ z, lambda z: cost, np.append(y, min(1, -g(y).max())), lower, upper, [margin])
    else:
        best = linprog(cost, np.c_[rows(y), ones], -g(0 * y), bounds=np.c_[lower, upper]).x
    y = y if best is None else np.clip(best, lower, upper)[:n]
    return units * y, float((-g(y)).min(initial=1) / (1 + np.abs(y).max()))


def require_points(problem: Statement, *, is_convex: bool = False) -> None:
    """Raises InputError if the linear constraints are inconsistent, or if curved ones that are convex seem so."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    if isinstance(region := problem.region, Polyhedron):
        lengths = np.abs(matrix := region.rows * problem.units).max(axis=1)  # HiGHS drops tiny entries
        rows = LinearConstraint(matrix / lengths[:, None], region.lower / lengths, region.upper / lengths)
        if milp(0 * problem.start, constraints=rows, bounds=Bounds(-np.inf, np.inf)).status == 2:
            raise InputError("the problem is infeasible: no point meets all its constraints and bounds")
    if isinstance(problem, UserProgram) and problem.curved and is_convex:
        x, depth = _deepest(problem.sides(), problem.start, in_box=True)
        if depth < -1000 * _ACTIVE and _deepest(problem.sides(), x, in_box=True)[1] < depth / 2:
            raise InputError(
                f"the problem seems infeasible: its constraints are violated least at {show(x)}, and still violated"
            )


def equilibrium_near(problem: Variational, start: Array, step: float, *, patience: int = 200) -> Array:
    """Solves v = π(v − step·F(v)) by Newton's method. Where that stalls, Tseng's splitting moves the point on."""
    project, operator = problem.region.project, problem.operator.values

    def residual(v: Array) -> Array:
        return v - project(v - step * operator(v))

    v = project(start)
    for _ in range(patience):
        length, reach = np.linalg.norm(r := residual(v)), 1 + np.linalg.norm(v)
        move = np.linalg.lstsq(
            UserFunction(residual, v, hints=np.full(len(v), 2.0**-14)).differenced(v)[0], -r, rcond=1e-12
        )[0]
        if length <= ROUNDING / 16 * reach and np.linalg.norm(move) <= _ACCURATE * reach:
            return v
        if np.linalg.norm(move) < 1e6 * reach and np.linalg.norm(residual(project(v + move))) < 0.9 * length:
            v = project(v + move)
            continue
        for _ in range(patience):
            ahead = v - residual(v)
            v = project(ahead - step * (operator(ahead) - operator(v)))
        if not np.linalg.norm(v) < 1e9 * (1 + np.linalg.norm(start)):
            break
    raise SolverError("no equilibrium was found")
