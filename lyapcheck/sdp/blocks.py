"""Solves a semidefinite program with many small blocks, in standard form, by an interior-point method.

The programs of sums of squares are degenerate, and to recognise a face takes more digits than the normal equations
leave. So each step comes from a QR factorisation, in the scaling of Nesterov and Todd, with Mehrotra's corrector.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from generators.numerics.precise import Array

_MOST_STEPS, _PATIENCE, _SMALL = 70, 4, 20


class _Group:
    """This holds the blocks of one size.

    In the axes of `primal` and `dual`, both matrices are the diagonal of `values`.
    """

    def __init__(self, size: int, starts: Array, constraints: Array) -> None:
        self.lower = np.tril_indices(size)
        self.weights = np.where(self.lower[0] == self.lower[1], 1, 2**0.5)
        self.indices = starts[:, None] + np.arange(len(self.weights))
        self.unit = np.eye(size)
        self.primal = self.dual = np.tile(self.unit, (len(starts), 1, 1))
        self.values = np.ones((len(starts), size))
        self.constraints = constraints[:, self.indices].swapaxes(0, 1) if size <= _SMALL else self.matrices(constraints)

    def matrices(self, packed: Array) -> Array:
        found = np.zeros((*packed.shape[:-1], *self.primal.shape))
        found[..., *self.lower] = found[..., *self.lower[::-1]] = packed[..., self.indices] / self.weights
        return found

    @property
    def diagonal(self) -> Array:
        return np.asarray(self.values[:, None] * self.unit)

    def scaled(self, matrices: Array) -> Array:
        return np.asarray(self.primal.mT @ matrices @ self.primal)

    def scaled_constraints(self) -> Array:
        """Returns the constraints packed, with a row for each. A small block's entries are scaled by one matrix."""
        (i, j), R = self.lower, self.primal
        if len(self.unit) > _SMALL:
            return np.asarray(self.scaled(self.constraints)[..., i, j] * self.weights)
        kronecker = R[:, i][..., i] * R[:, j][..., j] + R[:, j][..., i] * R[:, i][..., j]
        return np.asarray(self.constraints @ (kronecker * np.outer(self.weights, self.weights) / 2)).swapaxes(0, 1)

    def shrinking(self, direction: Array) -> float:
        """Returns the inverse of the longest step that keeps the blocks definite."""
        relative = self.matrices(direction) / np.sqrt(self.values[:, None] * self.values[..., None])
        return float(-(np.linalg.eigvalsh(relative) if len(self.unit) > 1 else relative).min())

    def corrected(self, centre: float, dx: Array, dz: Array) -> Array:
        cross = self.matrices(dx) @ self.matrices(dz)
        return np.asarray((2 * centre * self.unit - cross - cross.mT) / (self.values[:, None] + self.values[..., None]))

    def move(self, x: Array, z: Array) -> None:
        root, dual_root = np.linalg.cholesky(self.matrices(x)), np.linalg.cholesky(self.matrices(z))
        left, self.values, right = np.linalg.svd(dual_root.mT @ root)
        sizes = np.sqrt(self.values)[:, None]
        self.primal, self.dual = self.primal @ root @ right.mT / sizes, self.dual @ dual_root @ left / sizes


def minimise(
    cost: Array, A: Array, b: Array, sizes: Sequence[int], is_settled: Callable[[float, float], bool]
) -> tuple[Array, Array]:
    """Returns the x of least cost with A·x = b and semidefinite blocks, and the dual's slack.

    A block is packed as its lower triangle, with √2 times each entry off the diagonal. `is_settled` gets bounds on the
    least cost from below and above, and may end the solve.
    """
    from scipy.linalg import qr, solve_triangular
    from scipy.linalg.lapack import dormqr

    starts = np.cumsum([0, *(n * (n + 1) // 2 for n in sizes)])
    groups = [_Group(n, starts[:-1][np.equal(sizes, n)], A) for n in set(sizes)]

    def packed(blocks: Callable[[_Group], Array]) -> Array:
        found = np.empty(starts[-1])
        for group in groups:
            found[..., group.indices] = blocks(group)[..., *group.lower] * group.weights
        return found

    def length(*directions: Array) -> float:
        return 1 / max(1e-9, *(group.shrinking(one) for group in groups for one in directions))

    def step(now: Array, primal_residual: Array, dual_residual: Array, gap: float) -> Array:
        scaled = np.empty(A.shape)
        for group in groups:
            scaled[:, group.indices] = group.scaled_constraints()
        (reflections, factors), R = qr(scaled.T, mode="raw", overwrite_a=True, check_finite=False)

        def turned(vector: Array, way: str) -> Array:
            return np.asarray(dormqr("L", way, reflections, factors, vector[:, None], 64)[0][:, 0])

        wanted = solve_triangular(R, primal_residual, trans="T", check_finite=False)
        residual = packed(lambda g: g.scaled(g.matrices(dual_residual)))

        def direction(total: Array) -> tuple[Array, Array, Array]:
            along = wanted - turned(total - residual, "T")[: len(b)]
            dx = total - residual + turned(np.append(along, np.zeros(len(total) - len(b))), "N")
            return dx, total - dx, along

        dx, dz, _ = direction(-now)
        centre = max(0.05, (1 - min(1, length(dx, dz))) ** 2) * gap
        dx, dz, along = direction(packed(lambda g: g.corrected(centre, dx, dz)) - now)
        size = min(1, 0.9 * length(dx, dz))
        for group in groups:
            group.move(now + size * dx, now + size * dz)
        return np.asarray(size * solve_triangular(R, along, check_finite=False))

    y, best, idle = np.zeros(len(b)), (np.inf, 0 * cost, 0 * cost), 0
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            now = packed(lambda g: g.diagonal)
            x, z = (
                packed(lambda g: g.primal @ g.diagonal @ g.primal.mT),
                packed(lambda g: g.dual @ g.diagonal @ g.dual.mT),
            )
            gap, primal_residual, dual_residual = now @ now / sum(sizes), b - A @ x, cost - y @ A - z
            residuals = np.abs(primal_residual).max(), np.abs(dual_residual).max()
            error = max(gap, residuals[0] / 10, 1e-11 * residuals[1])
            best, idle = ((error, x, z), 0) if error < best[0] else (best, idle + 1)
            if (
                gap < 1e-15
                or idle == _PATIENCE
                or (max(residuals) < 1e-10 and is_settled(float(b @ y), float(cost @ x)))
            ):
                break
            y = y + step(now, primal_residual, dual_residual, gap)
    return best[1], best[2]
