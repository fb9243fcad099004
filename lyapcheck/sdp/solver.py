"""Solves semidefinite programs with one matrix and far fewer constraints than entries, by an interior-point method.

It solves for the multipliers, where Clarabel and SCS solve for the entries too: see docs/architecture.md. The steps are
those of Nesterov and Todd, with Mehrotra's corrector.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.sdp.linear import Forms, Solution

_MOST_STEPS, _PATIENCE, _DIVERGED = 60, 6, 1e9
_SMALL = 64  # equations


def greatest(aim: Forms, bounded: Forms, limits: Array, accuracy: float, equations: int = 0) -> Solution:
    """Maximises `aim` subject to `bounded` ≤ `limits`.

    If there is no maximum, the solution has a large error and a very large matrix. The first `equations` constraints
    are equations, whose multipliers may have either sign.
    """
    sizes, size = bounded.sizes, float(aim.sizes[0]) or 1.0
    sizes = np.where(sizes > 1e-13, sizes, 1)
    _, weights, axes = np.linalg.svd(rows := bounded.rows / sizes[:, None], full_matrices=False)
    axes = axes[weights > 1e-10].T
    if np.abs(unbounded := aim.rows[0] - axes @ (aim.rows[0] @ axes)).max(initial=0) > 1e-9 * size:
        return Solution(0 * aim.matrices[0], unbounded / size, 0 * limits, 0.0, np.inf)
    aim = Forms(aim.matrices, aim.rows @ axes)
    scaled = Forms(bounded.matrices / sizes[:, None, None], rows @ axes)
    kept = np.concatenate([_independent(scaled[:equations], limits[:equations]), np.arange(equations, len(sizes))])
    state = _State(scaled[kept], (limits / sizes)[kept], aim, size, equations + len(kept) - len(sizes))
    found, multipliers = _solved(state, accuracy), np.zeros(len(sizes))
    multipliers[kept] = found.multipliers
    return replace(found, numbers=axes @ found.numbers, multipliers=multipliers / sizes)


def _independent(equations: Forms, limits: Array) -> Array:
    """Returns the indices of some equations that imply the others."""
    if not len(limits):
        return np.arange(0)
    from scipy.linalg.lapack import dpstrf

    flat = np.column_stack([equations.matrices.reshape(len(limits), -1), equations.rows, limits != 0])
    _, pivots, rank, _ = dpstrf(flat @ flat.T, tol=1e-13)
    return np.sort(pivots[:rank] - 1)


def _solved(state: _State, accuracy: float) -> Solution:
    best, idle, size = state.solution(), 0, state.size
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for _ in range(_MOST_STEPS):
            state.step()
            if np.trace(state.X) + np.abs(state.v).sum() > _DIVERGED:
                return state.solution()
            now = state.solution()
            best, idle = (now, 0) if now.error < best.error else (best, idle + (best.error < 1e-4 * size))
            if best.error <= accuracy * abs(best.value) + 1e-14 * size or idle == _PATIENCE:
                break
    return best


def _factorised(system: Array) -> Callable[[Array], Array]:
    """Returns a solver for the system.

    Factorising a small system for each right side costs less than importing SciPy.
    """
    if len(system) < _SMALL:
        return partial(np.linalg.solve, system)
    from scipy.linalg.lapack import dgetrf, dgetrs

    factors, pivots, _ = dgetrf(system)
    return lambda right: dgetrs(factors, pivots, right)[0]


class _State:
    """A state holds the primal and dual iterates of the interior-point method.

    The primal has ⟨A, X⟩ + a·v + s = b with s ≥ 0; the dual has Z = Σ y·A − C and Σ y·a = c with y ≥ 0.
    """

    def __init__(self, bounded: Forms, b: Array, aim: Forms, size: float, equations: int) -> None:
        A, a = bounded.matrices, bounded.rows
        (m, n, _), self.size = A.shape, size
        self.signed = np.arange(m) >= equations
        self.A, self.a, self.b, self.C, self.c = A, a, b, aim.matrices[0] / size, aim.rows[0] / size
        self.X, self.Z, self.v = np.eye(n), np.eye(n), np.zeros(a.shape[1])
        self.s = self.y = 1.0 * self.signed
        self.upper = np.triu_indices(n)
        self.weights = np.where(self.upper[0] == self.upper[1], 1, 2**0.5)
        self.system = np.block([[np.zeros((m, m)), a], [a.T, -1e-14 * np.eye(a.shape[1])]])
        self._measure()

    def _measure(self) -> None:
        flat = self.A.reshape(len(self.A), -1)
        self.primal = self.b - flat @ self.X.ravel() - self.a @ self.v - self.s
        self.dual, self.free = (self.y @ flat).reshape(self.C.shape) - self.C - self.Z, self.c - self.y @ self.a

    def solution(self) -> Solution:
        value = np.vdot(self.C, self.X) + self.c @ self.v
        dual = np.linalg.norm(self.dual) * (1 + np.trace(self.X)) + np.abs(self.free) @ (1 + np.abs(self.v))
        error = np.vdot(self.X, self.Z) + self.s @ self.y + np.abs(self.primal) @ np.abs(self.y) + dual
        error = np.fmin(error + max(0, -(self.s + self.primal).min()) * abs(value), np.inf)  # which NaN becomes
        return Solution(self.X, self.v, self.size * self.y, self.size * float(value), self.size * float(error))

    def step(self) -> None:
        (m, n, _), signed, s, y = self.A.shape, self.signed, self.s, np.where(self.signed, self.y, 1)
        # In the axes of R, both X and Z are the diagonal matrix of these values.
        root, dual_root = np.linalg.cholesky(self.X), np.linalg.cholesky(self.Z)
        _, values, turn = np.linalg.svd(dual_root.T @ root)
        R = root @ turn.T / np.sqrt(values)
        turned = (R.T @ (self.A.reshape(-1, n) @ R).reshape(m, n, n)).reshape(m, -1)
        packed, dual = turned.take(self.upper[0] * n + self.upper[1], axis=1) * self.weights, R.T @ self.dual @ R
        self.system[:m, :m] = packed @ packed.T
        self.system.flat[: m * (len(self.system) + 1) : len(self.system) + 1] += s / y
        solve, scale = _factorised(self.system), np.outer(values, values) ** -0.5

        def direction(H: Array, h: Array) -> tuple[Array, ...]:
            """Returns the Newton direction with dX + dZ = H and y·ds + s·dy = h."""
            right, found = np.concatenate([turned @ (H - dual).ravel() + h / y - self.primal, self.free]), np.zeros(1)
            for _ in range(2):  # the second time, for what rounding has left of the equations
                found = found + solve(right)
                dy, dv = found[:m], -found[m:]
                dZ, ds = (dy @ turned).reshape(n, n) + dual, (h - s * dy) / y
                missed = turned @ (H - dZ).ravel() + self.a @ dv + ds - self.primal
                right = np.concatenate([missed, self.free - dy @ self.a])
            return H - dZ, dZ, ds, dy, dv

        sizes = np.where(signed, [s, y], np.inf)

        def lengths(dX: Array, dZ: Array, ds: Array, dy: Array, share: float) -> Array:
            shrinking = (np.array([ds, dy]) / sizes).min(axis=1, initial=0)
            least = np.minimum(np.linalg.eigvalsh(scale * np.array([dX, dZ]))[:, 0], shrinking)
            return np.asarray(share / np.maximum(-least, share))

        D, gap = np.diag(values), values @ values + s @ y
        dX, dZ, ds, dy, _ = direction(-D, -s * y)
        p, d = lengths(dX, dZ, ds, dy, 1)
        left = np.vdot(D + p * dX, D + d * dZ) + (s + p * ds) @ (y + d * dy)
        centre, cross = max(left / gap, 0) ** max(1, 3 * min(p, d) ** 2) * gap / (n + signed.sum()), dX @ dZ
        H = (2 * centre * np.eye(n) - cross - cross.T) / (values[:, None] + values) - D
        dX, dZ, ds, dy, dv = direction(H, signed * (centre - s * y - ds * dy))
        p, d = lengths(dX, dZ, ds, dy, 0.9 + 0.09 * min(p, d))
        moved = R @ dX @ R.T
        self.X, self.s, self.v = self.X + p * (moved + moved.T) / 2, s + p * ds, self.v + p * dv
        self.Z, self.y = self.Z + d * ((dy @ self.A.reshape(m, -1)).reshape(n, n) + self.dual), self.y + d * dy
        self._measure()
