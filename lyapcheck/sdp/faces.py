"""Finds vectors that every solution's matrices must have in their null spaces, for facial reduction."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from generators.numerics.precise import Array

_SLIGHT = 1e-2
_TOLERANCES = ((1e-8, 1e-6, 1e-5), (1e-4,), (1e-3,), (1e-2,))


def alive(matrix: Any, free: int, sizes: Sequence[int], tolerance: float) -> list[Array]:
    """Returns, for each block, a mask of the diagonal entries that no combination of the equations forces to be 0.

    The equations are homogeneous. Their columns are some free numbers, and then each block's lower triangle. A
    combination counts only if it keeps to the tolerance, since the linear program ignores small entries.
    """
    from scipy.optimize import linprog
    from scipy.sparse import eye_array, hstack

    starts = np.cumsum([0, *sizes])
    pairs = np.hstack([start + np.array(np.tril_indices(size)) for start, size in zip(starts, sizes, strict=False)])
    first, second = np.hstack([np.full((2, free), starts[-1]), pairs])
    is_alive, is_diagonal = np.ones(starts[-1] + 1, dtype=bool), (first == second) & (first < starts[-1])
    positive, negative = 1.0 * (matrix > 0), 1.0 * (matrix < 0)
    while is_alive[0]:
        is_open = is_alive[first] & is_alive[second]
        diagonal, others = is_open & is_diagonal, is_open & ~is_diagonal
        # Most are shown by one equation whose terms all have one sign.
        is_plain = ((positive + negative) @ others == 0) & ((positive @ diagonal == 0) | (negative @ diagonal == 0))
        if not (dead := np.flatnonzero(diagonal & (is_plain @ (positive + negative) > 0))).size:
            count, rows = int(diagonal.sum()), matrix.shape[0]
            found = linprog(
                np.append(np.zeros(rows), -np.ones(count)),
                hstack([-matrix[:, np.flatnonzero(diagonal)].T, eye_array(count)]),
                np.zeros(count),
                hstack([matrix[:, np.flatnonzero(others)].T, 0 * eye_array(int(others.sum()), count)]),
                np.zeros(others.sum()),
                [(None, None)] * rows + [(0, 1)] * count,
            )
            if found.x is None or not (dead := np.flatnonzero(diagonal)[found.x[rows:] > 0.5]).size:
                break
            combined = found.x[:rows] @ matrix
            if max(np.abs(combined[others]).max(initial=0), -combined[diagonal].min()) > tolerance:
                break
        is_alive[first[dead]] = False
    return np.split(is_alive[:-1], starts[1:-1])


def ranges(primal: Sequence[Array], dual: Sequence[Array]) -> dict[int, list[list[Fraction]]]:
    """Returns, for some blocks, rational rows that span the range of any solution.

    The null space shows in the solver's matrices only roughly, so it is rounded as little as will cut any block.
    """
    largest = max(np.abs(one).max() for one in dual) or 1.0
    spaces = [(k, _null_spaces(X, Z / largest)) for k, (X, Z) in enumerate(zip(primal, dual, strict=True))]
    for tolerances in _TOLERANCES:
        found = {}
        for k, both in spaces:
            guesses = (_complement(rows, tolerance) for tolerance in tolerances for rows in both if len(rows))
            if bases := [one for one in guesses if one is not None]:
                found[k] = min(bases, key=len)
        if found:
            return found
    # No null vector is rational. A block that the solver has all but left out may yet go as a whole.
    return {k: [] for k, X in enumerate(primal) if k and np.trace(X) < _SLIGHT * primal[0][0, 0]}


def _null_spaces(X: Array, Z: Array) -> list[Array]:
    """Returns the range of the dual matrix, and the null space of the primal one, if a wide gap sets them apart."""
    (dual, dual_axes), (primal, primal_axes) = np.linalg.eigh(Z), np.linalg.eigh(X)
    inverse = 1e-10 / np.maximum(primal[::-1], 1e-14)
    found = []
    for values, axes, least in ((np.maximum(dual, 1e-14), dual_axes, 1e-4), (inverse, primal_axes[:, ::-1], 1e-2)):
        gaps = np.where(values > least, values / np.append(1e-8, values[:-1]), 0)
        rows = axes[:, gaps.argmax() :].T
        found.append(rows if gaps.max() > 1e3 and np.abs(rows @ X @ rows.T).max() < 1e-6 else rows[:0])
    return found


def _complement(rows: Array, tolerance: float) -> list[list[Fraction]] | None:
    """Returns a basis of the orthogonal complement of those reduced rows that are near simple fractions."""
    from scipy.linalg import qr

    pivots = qr(rows, mode="r", pivoting=True)[1][: len(rows)]
    guesses = zip(
        pivots.tolist(), (_fractions(row, tolerance) for row in np.linalg.solve(rows[:, pivots], rows)), strict=True
    )
    if not (null := {pivot: row for pivot, row in guesses if row}):
        return None
    size = rows.shape[1]
    return [[-null[i][j] if i in null else Fraction(i == j) for i in range(size)] for j in range(size) if j not in null]


def _fractions(row: Array, tolerance: float) -> list[Fraction] | None:
    """Returns the row as fractions with one small denominator, or None if no such fractions are near."""
    denominators = np.arange(1, int(min(2000, 0.05 / tolerance)) + 1)
    multiples = np.outer(denominators, row)
    if not (
        fitting := np.flatnonzero(np.abs(multiples - multiples.round()).max(axis=1) < tolerance * denominators)
    ).size:
        return None
    return [Fraction(int(n), int(denominators[fitting[0]])) for n in multiples[fitting[0]].round()]
