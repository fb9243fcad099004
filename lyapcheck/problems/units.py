"""Chooses units for a problem's variables, so that what is computed in them does not depend on the user's own."""

from collections.abc import Sequence

import numpy as np

from generators.numerics.precise import Array

_ROUNDS = 6


def balancing(matrix: Array, limits: Array, sizes: Sequence[Array]) -> Array:
    """Returns powers of two in which each row's entries and `limits` are alike, and the `sizes` are near 1.

    It is a fit to their logarithms, reweighted so that a stray one, such as a bound of 1e-9, counts for little.
    Zeros and infinities say nothing. The first rows have a column of `limits` each.
    """
    n, ends = matrix.shape[1], np.pad(limits.T, [(0, len(matrix) - limits.shape[1]), (0, 0)])
    with np.errstate(all="ignore"):
        entries, given = np.log2(np.abs(np.hstack([matrix, ends]))), np.log2(np.abs(sizes))
    is_entry, is_given = np.isfinite(entries), np.isfinite(given)
    entries, given = np.where(is_entry, entries, 0), np.where(is_given, given, 0)
    weights, pulls, logs = 1.0 * is_entry, 1.0 * is_given, np.zeros(entries.shape[1])
    for _ in range(_ROUNDS):
        fractions = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        centred = entries - (fractions * entries).sum(axis=1, keepdims=True)
        normal = np.diag(weights.sum(axis=0)[:n] + pulls.sum(axis=0) + 1e-9) - weights[:, :n].T @ fractions[:, :n]
        logs[:n] = np.linalg.solve(normal, (pulls * given).sum(axis=0) - (weights * centred).sum(axis=0)[:n])
        misses = centred + logs - (fractions @ logs)[:, None]
        weights, pulls = is_entry / np.hypot(1, misses / 2), is_given / np.hypot(1, (given - logs[:n]) / 2)
    return np.asarray(np.exp2(np.round(logs[:n])))
