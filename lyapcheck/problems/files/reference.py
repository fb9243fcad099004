"""Solves a model or a game, by solvers that share nothing with the papers' methods."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from generators.numerics.errors import InputError, SolverError
from generators.numerics.tolerance import EPSILON
from lyapcheck.problems.files import kkt
from lyapcheck.problems.files.model import Array, Game, QPModel
from lyapcheck.problems.files.text import quote

_ACCURATE = 1e-12  # No second solver is tried below this residual.
_USABLE = 1e-7  # No answer is given above this one.


@dataclass(frozen=True, eq=False)
class Optimum:
    """This is a solution, with model.sign · (Hx + c) = Aᵀ row_multipliers + bound_multipliers.

    A multiplier is positive at a lower limit and negative at an upper one. `residual` is the largest relative
    error in the optimality conditions, in balanced units. It is not the distance to the exact solution, which
    may be larger by the condition number.
    """

    x: Array
    objective: float
    row_multipliers: Array
    bound_multipliers: Array
    residual: float


@dataclass(frozen=True, eq=False)
class GameSolution:
    """This holds optimal mixed strategies. The exact value is within `gap` of `value`, up to rounding."""

    value: float
    row_strategy: Array
    column_strategy: Array
    gap: float


def is_convex(model: QPModel) -> bool:
    """Tells whether the Hessian is positive semidefinite (negative, for a maximum), up to rounding."""
    h = model.sign * model.hessian
    if h[np.diag(h) <= 0].any():
        return False
    values, _, noise = _spectrum(h)
    return bool(values[0] >= -noise)


def _spectrum(h: Array) -> tuple[Array, Array, float]:
    """Returns eigenvalues, directions and rounding error, with H scaled to a unit diagonal to remove units."""
    root = np.sqrt(np.where(np.diag(h) > 0, np.diag(h), 1.0))
    values, vectors = np.linalg.eigh(h / root / root[:, None])
    return values, vectors.T * root, 4 * len(h) * EPSILON * float(np.abs(values).max())


def optimum(model: QPModel, *, seconds: float = 20.0) -> Optimum | None:
    """Returns a solution of a convex model, or None for a feasible model that is not convex.

    Raises `InputError` if the model is infeasible, or is convex and unbounded, and `SolverError` if no solver
    gives an accurate answer. Each call to a solver gets at most `seconds`.
    """
    p = kkt.balance(model)
    _require_feasible(model, p, seconds)
    if not is_convex(model):
        return None
    _require_bounded(model, p, seconds)
    found = []
    for solver in (_by_highs, _by_clarabel):
        if (start := solver(p, seconds)) is not None:
            found.append(kkt.polish(p, *start))
            if found[-1][0] <= _ACCURATE:
                break
    if not any(candidate[0] <= _USABLE for candidate in found):
        raise SolverError("Neither HiGHS nor Clarabel found an accurate reference solution of the model.")
    residual, x, y = min(found, key=lambda candidate: candidate[0])
    x, y, m = p.x_unit * x, p.y_unit * y, len(model.matrix)
    return Optimum(x, model.objective(x), y[:m], y[m:], residual)


def equilibrium(game: Game, *, seconds: float = 20.0) -> GameSolution:
    """Solves a game, by maximising v over mixed strategies p with Aᵀp ≥ v.

    The multipliers are the column player's strategy.
    """
    m, n = game.payoffs.shape
    centred = game.payoffs - (game.payoffs.max() / 2 + game.payoffs.min() / 2)
    a = centred / (np.abs(centred).max() or 1.0)
    model = QPModel(
        name=game.name,
        sense="maximise",
        hessian=np.zeros((m + 1, m + 1)),
        linear=np.append(np.zeros(m), 1.0),
        constant=0.0,
        matrix=np.block([[a.T, -np.ones((n, 1))], [np.ones((1, m)), np.zeros((1, 1))]]),
        row_lower=np.append(np.zeros(n), 1.0),
        row_upper=np.append(np.full(n, np.inf), 1.0),
        lower=np.append(np.zeros(m), -2.0),
        upper=np.append(np.full(m, np.inf), 2.0),
    )
    best = optimum(model, seconds=seconds)
    assert best is not None  # A linear program is convex.
    p, q = best.x[:m] / best.x[:m].sum(), best.row_multipliers[:n] / best.row_multipliers[:n].sum()
    floor, ceiling = float((p @ game.payoffs).min()), float((game.payoffs @ q).max())
    return GameSolution(floor / 2 + ceiling / 2, p, q, abs(ceiling - floor))


def _require_feasible(model: QPModel, p: kkt.BalancedQP, seconds: float) -> None:
    for j in np.flatnonzero(model.lower > model.upper)[:1]:
        name = quote(model.variable_names[j]) if model.variable_names else f"variable {j + 1}"
        raise InputError(
            f"The model is infeasible: the lower bound of {name}, {model.lower[j]}, is above its "
            f"upper bound, {model.upper[j]}."
        )
    if _highs(np.zeros_like(p.c), p.g, p.low, p.high, seconds)[0] == "kInfeasible":
        raise InputError("The model is infeasible: no point meets all its constraints and bounds.")


def _require_bounded(model: QPModel, p: kkt.BalancedQP, seconds: float) -> None:
    """Raises InputError if a feasible convex program is unbounded: some feasible d has Hd = 0 and cᵀd < 0."""
    values, directions, noise = _spectrum(p.h)
    curved = directions[values > noise]
    if len(curved) == len(p.c) or not p.c.any():
        return
    curved /= np.abs(curved).max(axis=1, keepdims=True)
    g = sparse.csr_array(sparse.vstack([sparse.csr_array(curved), p.g]))
    low = np.concatenate([np.zeros(len(curved)), np.where(np.isfinite(p.low), 0.0, -np.inf)])
    high = np.concatenate([np.zeros(len(curved)), np.where(np.isfinite(p.high), 0.0, np.inf)])
    n = len(p.c)
    low[-n:], high[-n:] = np.maximum(low[-n:], -1.0), np.minimum(high[-n:], 1.0)
    # Only variables that can go on for ever set the scale. It is large, so that slight slopes are seen.
    slope = np.where(low[-n:] < high[-n:], p.c, 0.0)
    status, d, _ = _highs(1e6 * slope / (np.abs(slope).max() or 1.0), g, low, high, seconds)
    if status != "kOptimal" or np.abs(d).max() < 0.5:
        return
    # HiGHS ignores tiny entries, so the direction is checked against the data.
    feasible = np.maximum(low - g @ d, g @ d - high) <= 1e-11 * (abs(g) @ np.abs(d)) + n * EPSILON
    if feasible.all() and p.c @ d < -1e-9 * (np.abs(p.c) @ np.abs(d)):
        way = "falls" if model.sense == "minimise" else "rises"
        raise InputError(f"The model is unbounded: its objective {way} without limit along a feasible ray.")


def _highs(
    c: Array, g: sparse.csr_array, low: Array, high: Array, seconds: float, h: Array | None = None
) -> tuple[str, Array, Array]:
    """Returns HiGHS's status, point and multipliers. The last rows of g are the identity."""
    import highspy

    n = len(c)
    m = len(low) - n
    highs = highspy.Highs()
    options: dict[str, float] = {
        "output_flag": False,
        "time_limit": float(seconds),
        "qp_iteration_limit": 1000 + 20 * (m + n),
        "small_matrix_value": 1e-12,
        "infinite_bound": np.inf,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    a = g[:m]
    highs.addVars(n, low[m:], high[m:])
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), c)
    highs.addRows(m, low[:m], high[:m], a.nnz, a.indptr[:-1], a.indices, a.data)
    if h is not None and h.any():
        t = sparse.csc_array(np.tril(h))
        highs.passHessian(n, t.nnz, int(highspy.HessianFormat.kTriangular), t.indptr, t.indices, t.data)
    highs.run()
    solution = highs.getSolution()
    y = np.concatenate([solution.row_dual, solution.col_dual])
    return highs.getModelStatus().name, np.array(solution.col_value), y


def _by_highs(p: kkt.BalancedQP, seconds: float) -> tuple[Array, Array] | None:
    status, x, y = _highs(p.c, p.g, p.low, p.high, seconds, p.h)
    return (x, y) if status == "kOptimal" and np.isfinite(x).all() and np.isfinite(y).all() else None


def _by_clarabel(p: kkt.BalancedQP, seconds: float) -> tuple[Array, Array] | None:
    import clarabel

    equal = p.low == p.high
    e, lo, hi = map(np.flatnonzero, (equal, np.isfinite(p.low) & ~equal, np.isfinite(p.high) & ~equal))
    rows, signs = np.concatenate([e, lo, hi]), np.repeat([1.0, -1.0, 1.0], [len(e), len(lo), len(hi)])
    matrix = sparse.diags_array(signs, shape=(len(rows),) * 2) @ sparse.csr_array(p.g)[rows]
    limits = np.concatenate([p.low[e], -p.low[lo], p.high[hi]])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-12
    cones = [clarabel.ZeroConeT(len(e)), clarabel.NonnegativeConeT(len(lo) + len(hi))]
    hessian = sparse.csc_matrix(np.triu(p.h))
    found = clarabel.DefaultSolver(hessian, p.c, sparse.csc_matrix(matrix), limits, cones, settings).solve()
    if "Infeasible" in str(found.status) or not np.isfinite([*found.x, *found.z]).all():
        return None  # any other answer is judged by its residual
    return np.array(found.x), np.bincount(rows, -signs * found.z, len(p.low)).astype(float)
