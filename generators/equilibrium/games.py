"""Defines matrix games, as equilibrium problems on a product of simplices."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from generators.equilibrium.goals import Equilibrium, least_singular_value
from generators.numerics.batches import dots
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real, floats, like, spectral_norm
from generators.numerics.tolerance import ROUNDING
from generators.sets import Polyhedron, Product, Region, Simplex


@dataclass(frozen=True, eq=False)
class MatrixGame(Equilibrium):
    formula = "the row player's x maximises ⟨x, payoff·p⟩, and the column player's p minimises it; v = (x, p)"
    payoff: Array
    equilibrium: Array
    """This is the row player's mixed strategy, followed by the column player's."""
    error: float = 0.0
    """This says how far `equilibrium` may be from a true one, if a solver found it."""

    skew = True

    def __post_init__(self) -> None:
        if self.equilibrium.shape != (sum(self.payoff.shape),):
            raise ValueError("an equilibrium needs a probability for each row and each column")

    @cached_property
    def region(self) -> Region:
        rows, columns = (Simplex(like(np.zeros(size), self.payoff)) for size in self.payoff.shape)
        return Product(rows, columns, len(self.payoff))

    @cached_property
    def _columns(self) -> Array:
        m, n = self.payoff.shape
        return like(np.block([[np.zeros((m, m)), self.payoff], [-self.payoff.T, np.zeros((n, n))]]), self.payoff)

    def operator(self, v: Array) -> Array:
        return v.dot(self._columns)  # type: ignore[no-any-return]

    def goal(self, v: Array, w: Array) -> Real:
        return dots(self.operator(v), w)

    def value(self, v: Array) -> Real:
        """Returns what the row player wins."""
        k = len(self.payoff)
        return v[:k] @ self.payoff @ v[k:]

    @property
    def solution(self) -> Array:
        return self.equilibrium

    @property
    def solution_error(self) -> float:
        return float(self.error)

    @cached_property
    def lipschitz(self) -> Real:
        return spectral_norm(self.payoff)

    @cached_property
    def sharpness(self) -> Real:
        return self._corner()

    def regularity(self, radius: float) -> tuple[float, float]:
        m, n = self.payoff.shape
        centred = (np.eye(m) - 1 / m) @ floats(self.payoff) @ (np.eye(n) - 1 / n)
        margin = float(self.equilibrium.min()) - self.solution_error
        return (least_singular_value(centred, n - 1), margin) if m == n and margin > ROUNDING else (0.0, 0.0)

    @cached_property
    def _solutions(self) -> tuple[Array, Polyhedron]:
        """Returns an orthonormal basis of the directions from v* to other solutions, and the solutions in that basis.

        Each player uses only best replies, and keeps all that the other player uses at the value of the game.
        """
        from scipy.linalg import null_space

        v, (m, n) = floats(self.equilibrium), self.payoff.shape
        matrix = floats(self._columns).T / (float(abs(self.payoff).max()) or 1)
        regret = np.concatenate([cost - cost.min() for cost in np.split(matrix @ v, [m])])
        is_best, totals = regret <= ROUNDING, np.eye(2).repeat([m, n], axis=1)
        basis = null_space(np.vstack([totals, np.eye(m + n)[~is_best], matrix[v > 0]]), ROUNDING / 16)
        rows, margin = np.vstack([basis[is_best], matrix[v <= 0] @ basis]), np.append(v[is_best], regret[v <= 0])
        return basis, Polyhedron(rows, -np.maximum(margin, 0), np.full(len(rows), np.inf))

    def nearest_solution(self, v: Array) -> Array:
        basis, solutions = self._solutions
        if basis.size:
            with suppress(SolverError):  # v* is a solution too
                step = basis @ solutions.project(floats(v - self.equilibrium) @ basis)
                return np.asarray(self.equilibrium + like(step, v))
        return self.equilibrium

    def defect(self) -> Real:
        """Returns the error in the equilibrium, relative to the payoffs, since F(v*) itself may be all rounding."""
        v = self.equilibrium
        return abs(self.project(v - self.operator(v) / (abs(self.payoff).max() or 1)) - v).max()
