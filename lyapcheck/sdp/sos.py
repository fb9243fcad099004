"""Solves the identities of `cones.py` exactly. Nothing here is trusted, since the kernel checks the result.

A tight bound leaves no matrix definite, so that none can be rounded. Facial reduction therefore restricts each block to
the vectors that it may have in its range: first by linear programs, and then by the null space that the solver shows.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from generators.numerics.precise import Array
from lyapcheck.sdp import blocks, faces
from lyapcheck.sdp.cones import SCALE, Block, Degrees, Identity, Target
from lyapcheck.sdp.ratios import ONE, Polynomial, Ratio, rational

_DEFINITE, _INFEASIBLE, _AMPLE = 1e-8, -1e-7, 1e-4
"""These are thresholds for the least eigenvalue of a solution whose mean eigenvalue is 1."""
_DENOMINATORS = (1, 2, 4, 12, 60, 10**3, 10**4, 10**6, 10**9, 10**13)
_MOST_FACES = 12


class ExhaustedError(Exception):
    """The search has used up its budget of work."""


@dataclass
class Budget:
    """This counts the work that is left, in about seconds.

    It is counted from the programs' sizes, so every machine gets as far.
    """

    left: float
    definite: float = _DEFINITE
    """A solution counts as definite if its least eigenvalue is above this."""

    def spend(self, work: float) -> None:
        if work > self.left:
            raise ExhaustedError
        self.left -= work

    def part(self, work: float) -> Budget:
        """Returns a smaller budget for a side task, and counts a quarter of that as spent."""
        self.left = max(0, self.left - work / 4)
        return replace(self, left=work)


class WeightedSquare(NamedTuple):
    """This is a term of an exact solution: weight·root²·constraint, or weight·|root|²."""

    key: Hashable
    weight: Ratio
    root: Polynomial


class Column(NamedTuple):
    """A column holds one unknown's nonzero coefficients in the equations, both exactly and in floats."""

    rows: list[int]
    exact: list[Any]
    values: list[float]


@dataclass(frozen=True)
class SosProgram:
    """This holds the equations τ·base + Σ uⱼ·directionⱼ = Σ blocks, with τ > 0.

    The columns are the uⱼ, τ and the blocks.
    """

    identities: Sequence[Identity]
    blocks: Sequence[Block]
    free: Sequence[int]
    """These are the indices of the uⱼ that are unknown."""
    fixed: Mapping[int, Fraction]
    rows: dict[Hashable, int]
    columns: dict[int, Column]
    """These are the columns of the unknown uⱼ."""
    budget: Budget

    @staticmethod
    def of(targets: Sequence[Target], rich: Degrees, budget: Budget) -> SosProgram:
        count = len(targets[0].directions)
        budget.spend(0.004 * sum(len(one.facts) + count / 4 for one in targets))
        identities = [Identity(target) for target in targets]
        every = [block for identity in identities for block in identity.blocks(rich) if block.basis]
        budget.spend(sum(2e-4 + 3e-5 * len(block.basis) ** 2 for block in every))
        return SosProgram(identities, every, range(count), {}, {}, {}, budget)

    def _column(self, *parts: tuple[Identity, Polynomial]) -> Column:
        rows = [self.rows.setdefault((id(one), powers), len(self.rows)) for one, p in parts for powers in p.monoms()]
        exact = [c for _, p in parts for c in p.coeffs()]
        return Column(rows, exact, list(map(float, exact)))

    @cached_property
    def _columns(self) -> list[Column]:
        for j in (j for j in self.free if j not in self.columns):
            self.columns[j] = self._column(*((one, -one.directions[j]) for one in self.identities))
        known = [(j, rational(c)) for j, c in self.fixed.items()]
        bases = ((one, -sum((c * one.directions[j] for j, c in known), one.base)) for one in self.identities)
        found: list[Any] = [*(self.columns[j] for j in self.free), self._column(*bases)]
        for block in self.blocks:
            weighted = block.weight * block.fact
            for row, (i, a) in enumerate(block.basis):
                for j, b in block.basis[: row + 1]:
                    if (i, j) not in block.columns:
                        product = block.identity.reduced(weighted * (a * b) * (1 + (i != j)))
                        block.columns[i, j] = self._column((block.identity, product))
                    found.append(block.columns[i, j])
        return found

    @cached_property
    def sizes(self) -> list[int]:
        """Returns the sizes of the matrices, of which τ is the first."""
        return [1, *(len(block.basis) for block in self.blocks)]

    @cached_property
    def _matrix(self) -> tuple[Any, Array]:
        """Returns the equations that are not trivial, each scaled to a size of 1, with their indices."""
        from scipy.sparse import csc_array

        ends = np.cumsum([0, *(len(column.rows) for column in self._columns)])
        rows = np.array([k for column in self._columns for k in column.rows], dtype=int)
        values = np.array([c for column in self._columns for c in column.values])
        used, rows = np.unique(rows, return_inverse=True)
        np.maximum.at(largest := np.zeros(len(used)), rows, np.abs(values))
        return csc_array((values / largest[rows], rows, ends), shape=(len(used), len(self._columns))), used

    def fixing(self, values: Mapping[int, Fraction]) -> SosProgram:
        return replace(self, free=[j for j in self.free if j not in values], fixed={**self.fixed, **values})

    def solved(self) -> SosSolution | None:
        """Returns a solution with definite matrices, on the face that all solutions lie in; or None."""
        return next((found for found in self.centres() if found.is_definite), None)

    def centres(self) -> Iterator[SosSolution]:
        """Yields the solver's solution on ever smaller faces, until one is definite or there is none."""
        program = self
        for _ in range(_MOST_FACES):
            matrix, _ = program._matrix
            program.budget.spend(0.01 + 5e-6 * matrix.nnz)
            tau, *alive = faces.alive(matrix, len(program.free), program.sizes, program.budget.definite)
            if not tau.all():
                return
            pairs = zip(program.blocks, alive, strict=True)
            program = program._on(
                replace(b, basis=[b.basis[k] for k in np.flatnonzero(one).tolist()]) for b, one in pairs
            )
            found, dual = program._centre()
            if found.margin < _INFEASIBLE:
                return
            yield found
            ranges = {} if found.is_definite else faces.ranges(program.matrices(found.x), program.matrices(dual))
            if not ranges or 0 in ranges:
                return
            program = program._on(
                _restricted(b, ranges[k]) if k in ranges else b for k, b in enumerate(program.blocks, 1)
            )

    def _on(self, blocks: Iterable[Block]) -> SosProgram:
        return replace(self, blocks=[block for block in blocks if block.basis])

    def matrices(self, x: Sequence[Any] | Array) -> list[Array]:
        found, start = [], len(self.free)
        for size in self.sizes:
            matrix, lower = np.zeros((size, size), np.asarray(x[:1]).dtype), np.tril_indices(size)
            matrix[lower] = matrix[lower[::-1]] = x[start : (start := start + len(lower[0]))]
            found.append(matrix)
        return found

    def _centre(self) -> tuple[SosSolution, Array]:
        """Returns the solution whose least eigenvalue is greatest, while the mean is 1; and the dual's matrices."""
        from scipy.linalg import null_space, qr

        (matrix, _), count = self._matrix, len(self.free)
        self.budget.spend(1e-10 * matrix.shape[0] ** 3)
        mixed = matrix @ np.random.default_rng(0).normal(size=(matrix.shape[1], matrix.shape[0] + 2))
        triangle, order = qr(mixed.T, mode="r", pivoting=True)
        rows = np.sort(order[: (np.abs(triangle.diagonal()) > 1e-10).sum()])
        self.budget.spend(0.012 * len(set(self.sizes)) + len(rows) * matrix.shape[1] * (2.5e-6 + 6e-9 * len(rows)))
        unit = np.concatenate([np.eye(size)[np.tril_indices(size)] for size in self.sizes])
        dense, packing = matrix.tocsr()[rows].toarray(), np.where(unit, 1, 2**0.5)
        free, rest = dense[:, :count], dense[:, count:] / packing
        A = qr((null_space(free.T, 1e-11).T @ rest if count and len(rows) else rest).T, mode="economic")[0].T
        # The unknown is y = x − margin·I, where the margin is 1 less the mean eigenvalue of y.
        mean, shift = unit / unit.sum(), A @ unit
        if not len(A) or shift @ shift > (1 - 1e-12) * unit.sum():
            y, z = unit * 2 * bool(len(A)), 0 * unit
        else:

            def is_settled(low: float, high: float) -> bool:
                least, most = 1 - high / unit.sum(), 1 - low / unit.sum()
                return bool(most < 10 * _INFEASIBLE or (least > _AMPLE and most < 1.5 * least))

            y, z = blocks.minimise(unit, A - np.outer(shift, mean), -shift, self.sizes, is_settled)
        x = y + (margin := 1 - mean @ y) * unit
        u = -np.linalg.lstsq(free, rest @ x, 1e-11)[0]
        return SosSolution(self, np.concatenate([u, x / packing]), margin, rows, dense), np.concatenate(
            [0 * u, z / packing]
        )


def _restricted(block: Block, rows: Sequence[Sequence[Fraction]]) -> Block:
    zero = 0 * block.weight
    return block.on(
        [sum((rational(c) * p for c, (_, p) in zip(row, block.basis, strict=True) if c), zero) for row in rows]
    )


@dataclass(frozen=True)
class SosSolution:
    """This is a solution of the semidefinite program, in floating point."""

    program: SosProgram
    x: Array
    margin: float
    rows: Array
    """These are the indices of independent equations."""
    equations: Array

    @property
    def is_definite(self) -> bool:
        return self.margin > self.program.budget.definite

    @property
    def values(self) -> dict[int, float]:
        """Returns the unknown uⱼ, for τ = 1."""
        free = self.program.free
        return dict(zip(free, (self.x[: len(free)] / self.x[len(free)]).tolist(), strict=True))

    @cached_property
    def determined(self) -> set[int]:
        """Returns the uⱼ that have one value in all solutions."""
        from scipy.linalg import orth

        free = self.program.free
        span = orth(np.vstack([self.equations, np.eye(1, len(self.x), len(free))]).T)
        return {j for j, row in zip(free, span, strict=False) if row @ row > 1 - 1e-9}

    def exact(self) -> tuple[dict[int, Fraction], list[list[WeightedSquare]]] | None:
        """Returns the uⱼ, and terms that add up to each target. Most unknowns are rounded, and the rest solved for."""
        program, count = self.program, len(self.program.free)
        for y in self._roundings():
            found: dict[int, list[WeightedSquare]] = {id(one): [] for one in program.identities}
            for block, matrix in zip(program.blocks, program.matrices(np.array(y))[1:], strict=True):
                if (squares := _squares(matrix)) is None:
                    break
                one = block.identity
                scale = Ratio(ONE) if block.key == SCALE else one.scales.get(block.key, Ratio(ONE)) / one.scale
                for c, row in squares:
                    root = one.outward(sum(a * p for a, (_, p) in zip(row, block.basis, strict=True)))
                    found[id(one)].append(WeightedSquare(block.key, scale * Ratio(c * one.outward(block.weight)), root))
            else:
                values = {j: Fraction(int(c.p), int(c.q)) for j, c in zip(program.free, y[:count], strict=True)}
                return {**program.fixed, **values}, list(found.values())
        return None

    def _roundings(self) -> Iterator[list[Any]]:
        from scipy.linalg import qr

        program, count, size = self.program, len(self.program.free), len(self.rows)
        # The squares are solved for before the multipliers, and those before the uⱼ, which a reader sees most of.
        ranks = [1.0 if block.key not in block.identity.facts else 1e-3 for block in program.blocks]
        entries = [n * (n + 1) // 2 for n in program.sizes]
        preference = np.concatenate([np.full(count, 1e-6), np.repeat([0, *ranks], entries)])
        pivots = {int(j): k for k, j in enumerate(qr(self.equations * preference, mode="r", pivoting=True)[1][:size])}
        where = {int(row): k for k, row in enumerate(program._matrix[1][self.rows])}
        square, rest = fmpq_mat(size, size), []
        for j, column in enumerate(program._columns):
            for row, c in zip(column.rows, column.exact, strict=True):
                if row in where and j in pivots:
                    square[where[row], pivots[j]] = c
                elif row in where:
                    rest.append((where[row], j, c))
        x = self.x / self.x[count]
        for denominator in _DENOMINATORS if count not in pivots else ():
            rounded = np.round(x * denominator)
            moved = rounded / denominator
            if size:
                moved[list(pivots)] -= np.linalg.lstsq(self.equations[:, list(pivots)], self.equations @ moved)[0]
            if min(np.linalg.eigvalsh(one)[0] for one in program.matrices(moved)) < -1e-11:
                continue
            y, sums = [fmpq(int(n), denominator) for n in rounded], [fmpq()] * size
            for row, j, c in rest:
                sums[row] -= c * y[j]
            try:
                solved = square.solve(fmpq_mat(size, 1, sums)).entries()
            except ZeroDivisionError:
                return
            yield [solved[pivots[j]] if j in pivots else c for j, c in enumerate(y)]


def _squares(matrix: Array) -> list[tuple[Any, Array]] | None:
    """Returns weights and rows whose squares add up to an exact matrix, or None if it is not semidefinite."""
    found = []
    for k in range(len(matrix)):
        if (pivot := matrix[k, k]) < 0 or (not pivot and matrix[k].any()):
            return None
        if pivot:
            found.append((pivot, row := matrix[k] / pivot))
            matrix = matrix - np.outer(row, matrix[k])
    return found
