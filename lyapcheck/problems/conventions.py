"""Takes problems that are written in Python, with the conventions of `scipy.optimize.minimize`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from lyapcheck.problems.differences import Map, UndefinedError
from lyapcheck.problems.files.model import MAX_VARIABLES
from lyapcheck.problems.function import UserFunction, guarded, show
from lyapcheck.problems.polyhedron import polyhedron
from lyapcheck.problems.statement import Declared, UserProgram, Variational

Supplied: TypeAlias = Any
"""This is what a user hands in, in any of the forms that SciPy takes. It is checked before it is used."""
Box = tuple[Array, Array]

_AGREEMENT = 1e-5


def program(
    fun: Callable[..., Supplied],
    x0: ArrayLike,
    args: Supplied = (),
    method: Supplied = None,
    jac: Supplied = None,
    hess: Supplied = None,
    hessp: Supplied = None,
    bounds: Supplied = None,
    constraints: Supplied = (),
    tol: Supplied = None,
    callback: Supplied = None,
    options: Supplied = None,
    *,
    lipschitz: float | None = None,
    strong_convexity: float | None = None,
    constraint_lipschitz: ArrayLike | None = None,
) -> UserProgram:
    """States the problem of minimising `fun`. The arguments up to `options` are those of `scipy.optimize.minimize`.

    Derivatives that are given are checked against differences, which stand in for the others. `lipschitz` is the
    Lipschitz constant of the gradient, and `constraint_lipschitz` that of each constraint's gradient: one number,
    or one for each row of the constraints.

    >>> program(lambda x: x @ x, [1, 2], constraints={"type": "ineq", "fun": lambda x: x[0] - 1}).matrix
    array([[1., 0.]])
    """
    start, args = _start(x0), args if isinstance(args, tuple) else (args,)
    n, box = len(start), _bounds(bounds, len(start))
    with _at_the_start():
        values = guarded((lambda x, *args: fun(x, *args)[0]) if jac is True else fun, "fun", (1,), args)
        jacobian = _derivative((lambda x, *args: fun(x, *args)[1]) if jac is True else jac, "jac", (1, n), args)
        if hess is None and callable(hessp):
            hess = lambda x, *args: [hessp(x.copy(), unit, *args) for unit in np.eye(n)]  # noqa: E731
        centre = _defined(values, start, *box)
        objective = UserFunction(values, centre, jacobian, _derivative(hess, "hess", (1, n, n), args), bounds=box)
        _check(objective, "jac")
        rows = _rows(constraints, centre, box)
    declared = _declared(lipschitz=lipschitz, strong_convexity=strong_convexity)
    if declared.get("strong_convexity", 0) > declared.get("lipschitz", np.inf):
        raise InputError("the declared strong_convexity is above the declared lipschitz, which cannot be")
    if constraint_lipschitz is not None:
        each = _numbers(constraint_lipschitz, "constraint_lipschitz")
        if each.shape not in ((), (1,), rows.is_curved.shape) or not ((each >= 0) & (each < np.inf)).all():
            raise InputError(f"constraint_lipschitz needs one number ≥ 0, or {len(rows.is_curved)}: one for each row")
        declared["constraint_lipschitz"] = np.broadcast_to(each, rows.is_curved.shape)[rows.is_curved]
    ignored = {"method": method, "tol": tol, "callback": callback, "options": options}
    names = [name for name, value in ignored.items() if value is not None]
    notes = (f"These are for SciPy's solvers, and are ignored: {', '.join(names)}.",) * bool(names)
    limits = (*box, rows.matrix, rows.curved, rows.low, rows.high)
    return UserProgram(objective, start, *limits, declared, notes=notes, sources=rows.sources)


def equilibrium(
    operator: Callable[..., Supplied],
    x0: ArrayLike,
    *,
    bounds: Supplied = None,
    constraints: Supplied = (),
    lipschitz: float | None = None,
    sharpness: float | None = None,
    growth: float | None = None,
) -> Variational:
    """States the problem of finding v* in a polyhedron with ⟨operator(v*), w − v*⟩ ≥ 0 for every w in it.

    `lipschitz` is the operator's constant. On the set, ⟨operator(w), w − v*⟩ is at least `sharpness`·|w − v*|,
    and at least `growth`·|w − v*|².
    """
    start = _start(x0)
    lower, upper = _bounds(bounds, len(start))
    with _at_the_start():
        values = guarded(operator, "operator", start.shape)
        function = UserFunction(values, _defined(values, start, lower, upper), bounds=(lower, upper))
        rows = _rows(constraints, function.centre, (lower, upper))
    if rows.curved:
        raise InputError("an equilibrium problem takes only bounds and linear constraints: the methods project on them")
    declared = _declared(lipschitz=lipschitz, sharpness=sharpness, growth=growth)
    return Variational(function, start, polyhedron(rows.matrix, rows.low, rows.high, lower, upper), declared)


@contextmanager
def _at_the_start() -> Iterator[None]:
    try:
        yield
    except UndefinedError as error:
        raise InputError(str(error)) from None


def _numbers(given: Supplied, name: str) -> Array:
    try:
        numbers = np.array(given.toarray() if hasattr(given, "toarray") else given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers") from None
    if np.isnan(numbers).any():
        raise InputError(f"{name} holds NaN or None")
    return numbers


def _start(x0: ArrayLike) -> Array:
    start = np.atleast_1d(_numbers(x0, "x0"))
    if start.ndim != 1 or not 1 <= len(start) <= MAX_VARIABLES or not np.isfinite(start).all():
        raise InputError(f"x0 must be a vector of from 1 to {MAX_VARIABLES:,} finite numbers")
    return start


def _declared(**constants: float | None) -> Declared:
    given = {name: _numbers(value, name) for name, value in constants.items() if value is not None}
    for name, value in given.items():
        if value.shape or not 0 <= value < np.inf:
            raise InputError(f"{name} must be one finite number ≥ 0, not {value}")
    return {name: float(value) for name, value in given.items()}


def _limits(low: ArrayLike, high: ArrayLike, count: int, name: str) -> tuple[Array, Array]:
    low, high = _numbers(low, name), _numbers(high, name)
    if {low.shape, high.shape} - {(), (1,), (count,)}:
        raise InputError(f"{name} must have one limit on each side, or {count}")
    low, high = np.full(count, low), np.full(count, high)
    for i in np.flatnonzero((low > high) | (low == np.inf) | (high == -np.inf))[:1]:
        raise InputError(f"the problem is infeasible: entry {i} of {name} must lie from {low[i]:g} to {high[i]:g}")
    return low, high


def _bounds(bounds: Supplied, n: int) -> tuple[Array, Array]:
    if hasattr(bounds, "lb"):
        return _limits(bounds.lb, bounds.ub, n, "bounds")
    try:
        pairs = [(None, None)] if bounds is None else bounds
        limits = [(-np.inf if low is None else low, np.inf if high is None else high) for low, high in pairs]
    except (TypeError, ValueError):
        raise InputError("bounds must be a scipy.optimize.Bounds, or a pair (low, high) for each variable") from None
    return _limits([low for low, _ in limits], [high for _, high in limits], n, "bounds")


def _derivative(given: object, name: str, shape: tuple[int, ...], args: Iterable[object] = ()) -> Map | None:
    """Returns a user's derivative with its guards, or None where SciPy would approximate it."""
    is_scheme = isinstance(given, str) and given in ("2-point", "3-point", "cs")
    if given is None or given is False or is_scheme or hasattr(given, "get_matrix"):
        return None
    return guarded(given, name, shape, args)


def _defined(values: Map, start: Array, lower: Array, upper: Array) -> Array:
    """Projects the start on the bounds, and moves it just inside them if the function has no value on that edge."""
    x = np.clip(start, lower, upper)
    inward = (x == lower) * 1.0 - (x == upper)
    with suppress(UndefinedError):
        values(x)
        return x
    inside = x + inward * np.minimum(np.where(x == 0, 1, np.abs(x)), upper - lower) / 100
    with suppress(UndefinedError):
        values(inside)
        return np.asarray(inside)
    return values(x)  # this call raises the error


def _check(function: UserFunction, name: str) -> None:
    """Raises InputError unless the given derivatives agree with differences, to within the error of those."""
    if not (function.given_jacobian or function.given_hessians):
        return
    n, _ = len(function.centre), [f(function.centre) for f in (function.given_jacobian, function.given_hessians) if f]
    for x in [function.centre, *function.near(0.03, 0.3, 3 if n <= 100 else 1)]:
        with suppress(UndefinedError):
            axes = function.axes(x, function.steps)
            if function.given_jacobian:
                allowed = 8 * axes.error + _AGREEMENT * np.abs(axes.bend) * axes.step + np.where(axes.step, 0, np.inf)
                _compare(function.given_jacobian(x), axes.slope, allowed, name, x)
            if function.given_hessians:
                seen = replace(function, given_hessians=None).hessians(x, axes)
                roots = np.sqrt(np.abs(axes.bend) + np.abs(axes.slope) / np.where(axes.step, 100 * axes.step, np.inf))
                allowed = (1e-3 * roots.T @ roots + np.sqrt(axes.bend_error.T @ axes.bend_error) * 100)[None]
                _compare(
                    function.given_hessians(x), seen, allowed + np.where(axes.step * axes.step.T, 0, np.inf), "hess", x
                )


def _compare(given: Array, seen: Array, allowed: Array, name: str, x: Array) -> None:
    for at in map(tuple, np.argwhere(np.abs(given - seen) > allowed + _AGREEMENT * np.abs(given))[:1]):
        entry = ", ".join(str(i) for i, length in zip(at, given.shape, strict=True) if length > 1) or "0"
        raise InputError(
            f"{name} is not the derivative: at {show(x)} its entry [{entry}] is {given[at]:.8g}, "
            f"but differences give {seen[at]:.8g}"
        )


class _Rows(NamedTuple):
    matrix: Array
    curved: UserFunction | None
    low: Array
    high: Array
    is_curved: Array
    """This tells which rows are nonlinear, in the user's order."""
    sources: tuple[UserFunction, ...]


def _block(constraint: Supplied, name: str, x: Array, box: Box) -> tuple[UserFunction | Array, Array, Array]:
    """Returns one constraint's function or matrix, and its limits."""
    n = len(x)
    if hasattr(constraint, "A"):
        matrix = np.atleast_2d(_numbers(constraint.A, name))
        if matrix.shape[1:] != (n,) or not np.isfinite(matrix).all():
            raise InputError(f"{name} needs a finite matrix with {n} columns, as x0 has {n} entries")
        return matrix, *_limits(constraint.lb, constraint.ub, len(matrix), name)
    if isinstance(constraint, Mapping):
        kind = str(constraint.get("type")).lower()
        if (
            kind not in ("eq", "ineq")
            or "fun" not in constraint
            or {*constraint} - {"type", "fun", "jac", "hess", "args"}
        ):
            raise InputError(f'{name} needs a "type" of "eq" or "ineq" and a "fun", and may have "jac" and "args"')
        fun, jac, args = constraint["fun"], constraint.get("jac"), constraint.get("args", ())
        low, high = 0, 0 if kind == "eq" else np.inf
    elif hasattr(constraint, "fun"):
        fun, jac, args, low, high = constraint.fun, constraint.jac, (), constraint.lb, constraint.ub
    else:
        raise InputError(f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict")
    args = args if isinstance(args, tuple | list) else (args,)
    k = len(guarded(fun, name, (-1,), args)(x))
    jacobian = _derivative(jac, f"the jac of {name}", (k, n), args)
    _check(function := UserFunction(guarded(fun, name, (k,), args), x, jacobian, bounds=box), f"the jac of {name}")
    return function, *_limits(low, high, k, name)


def _rows(constraints: Supplied, start: Array, box: Box) -> _Rows:
    """Sorts the constraints into linear and curved rows. One that is affine at every probe counts as linear."""
    is_many = isinstance(constraints, Iterable) and not isinstance(constraints, Mapping | str)
    listed = constraints if is_many else [] if constraints is None else [constraints]
    curved, sources = list[tuple[UserFunction, Array]](), list[UserFunction]()
    matrices, limits, flags = [np.zeros((0, len(start)))], [np.zeros((2, 0))], [np.zeros(0, dtype=bool)]
    for i, constraint in enumerate(listed):
        rows, low, high = _block(constraint, f"constraints[{i}]", start, box)
        bent, offsets = np.zeros(len(low), dtype=bool), np.zeros(len(low))
        if isinstance(rows, UserFunction):
            sources.append(rows)
            bent = ~rows.affine
            curved += [(rows, bent)] if bent.any() else []
            values, rows = (offsets, np.zeros((len(low), len(start)))) if bent.all() else rows.tangent
            offsets = ~bent * (values - rows @ start)
        matrices.append(rows[~bent])
        limits.append(np.array([low, high]) - offsets)
        flags.append(bent)

    def stacked(x: Array) -> Array:
        return np.concatenate([function.values(x)[bent] for function, bent in curved])

    def jacobian(x: Array) -> Array:
        return np.vstack([function.jacobian(x)[bent] for function, bent in curved])

    is_curved, is_given = np.concatenate(flags), all(function.given_jacobian for function, _ in curved)
    low, high = np.hstack(limits)[:, np.argsort(is_curved, kind="stable")]
    function = UserFunction(stacked, start, jacobian if is_given else None, bounds=box) if curved else None
    return _Rows(np.vstack(matrices), function, low, high, is_curved, tuple(sources))
