"""Puts a convex quadratic program in balanced units, and refines a solution of its optimality conditions."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from generators.numerics.tolerance import EPSILON
from lyapcheck.problems.files.model import Array, QPModel

# Keeps the KKT matrix regular when solutions or multipliers are not unique. Refinement removes its effect.
_REGULARISATION = 1e-9
_ROUNDING = 4 * EPSILON


@dataclass(frozen=True, eq=False)
class BalancedQP:
    """This program minimises ½xᵀHx + cᵀx over low ≤ Gx ≤ high. G is the model's rows and then the identity.

    The model's point is `x_unit * x`, and its multipliers are `y_unit * y`. Units are powers of two, so the
    change is exact.
    """

    h: Array
    c: Array
    g: sparse.csr_array
    low: Array
    high: Array
    x_unit: Array
    y_unit: Array


def _unit(size: Array) -> Array:
    """Returns the power of two nearest to 1/size, or 1 for size 0."""
    return np.asarray(np.exp2(-np.round(np.log2(np.where(size > 0, size, 1.0)))))


def balance(model: QPModel) -> BalancedQP:
    """Returns a model with its variables rescaled by `model.units`, and each row and the objective scaled to near 1."""
    columns = model.units
    rows = _unit(np.abs(model.matrix * columns).max(axis=1))
    a = rows[:, None] * model.matrix
    h, c = columns[:, None] * model.hessian * columns, columns * model.linear
    cost = _unit(np.maximum(np.abs(h).max(), np.abs(c).max()))
    sides = np.concatenate([rows, 1 / columns])
    return BalancedQP(
        h=model.sign * cost * h,
        c=model.sign * cost * c,
        g=sparse.csr_array(sparse.vstack([sparse.csr_array(a * columns), sparse.eye_array(len(c))])),
        low=sides * np.concatenate([model.row_lower, model.lower]),
        high=sides * np.concatenate([model.row_upper, model.upper]),
        x_unit=columns,
        y_unit=sides / cost,
    )


def residual(p: BalancedQP, x: Array, y: Array) -> float:
    """Returns the worst error in feasibility, stationarity or complementarity, over 1 + the size of its terms."""
    gx, size = p.g @ x, 1 + abs(p.g) @ np.abs(x)
    force = 1 + np.abs(p.h) @ np.abs(x) + np.abs(p.c) + abs(p.g).T @ np.abs(y)
    violation = np.maximum(p.low - gx, gx - p.high) / size
    stationarity = np.abs(p.h @ x + p.c - p.g.T @ y) / force
    slack = np.abs(np.where(y > 0, gx - p.low, p.high - gx)) / size
    worst = np.concatenate([violation, stationarity, np.minimum(slack, np.abs(y))]).max()
    return float(worst) if np.isfinite(worst) else np.inf


def polish(p: BalancedQP, x: Array, y: Array) -> tuple[float, Array, Array]:
    """Solves the optimality conditions on the active set, and corrects that set.

    Returns the best (residual, x, y) that it met. The point is within its bounds exactly.
    """
    n, equal = len(x), p.low == p.high

    def tidy(x: Array, y: Array) -> tuple[float, Array, Array]:
        x = np.clip(x, p.low[-n:], p.high[-n:])
        y = np.where(np.isfinite(np.where(y > 0, p.low, p.high)), y, 0.0)
        return residual(p, x, y), x, y

    best = tidy(x, y)
    gx = p.g @ x
    at_low, at_high = equal | (y >= gx - p.low), ~equal & (-y >= p.high - gx)
    for _ in range(12):
        active = at_low | at_high
        target = np.where(at_low, p.low, p.high)
        x, multipliers = _on_face(p, p.g[np.flatnonzero(active)], target[active], x, y[active])
        x = np.where(active[-n:], target[-n:], x)
        y = np.zeros_like(y)
        y[active] = multipliers
        wrong = ~equal & np.where(at_low, y < 0, y > 0)
        y[wrong] = 0.0
        best = min(tidy(x, y), best, key=lambda candidate: candidate[0])
        gx = p.g @ x
        below, above = ~active & (gx < p.low), ~active & (gx > p.high)
        if best[0] <= _ROUNDING or not (wrong | below | above).any():
            break
        at_low, at_high = (at_low & ~wrong) | below, (at_high & ~wrong) | above
    return best


def _on_face(p: BalancedQP, g: sparse.csr_array, b: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """Refines Hx + c = Gᵀy, Gx = b from (x, y), with residuals in extended precision where there is one."""
    n = len(x)
    kkt = sparse.block_array([[sparse.csr_array(p.h), g.T], [g, None]], format="csc")
    shift = _REGULARISATION * np.concatenate([np.ones(n), -np.ones(len(b))])
    factors = splu(sparse.csc_array(kkt + sparse.diags_array(shift)))
    wide, right, z = kkt.astype(np.longdouble), np.concatenate([-p.c, b]), np.concatenate([x, -y])
    last = np.inf
    for _ in range(50):
        step = factors.solve((right - wide @ z).astype(float))
        if not (length := np.abs(step).max()) < 0.9 * last:
            break
        z, last = z + step, length
    return z[:n], -z[n:]
