"""Solves a small monotone linear complementarity problem, in floats or in exact numbers.

An interior-point method in floats finds which unknowns are 0. The others then solve a linear system.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from generators.numerics.errors import NoSolutionError, SolverError
from generators.numerics.precise import Array, Precise, floats, inexact, is_precise, precise
from generators.numerics.tolerance import ROUNDING

_MOST_STEPS, _FAR = 80, 1e13


def solved(matrix: Array, constant: Array, is_signed: Array) -> Array:
    """Returns a z for which s = matrix·z + constant is 0, except that a signed z may be 0 with s ≥ 0 instead."""
    z, is_used = _in_floats(floats(matrix), floats(constant), is_signed)
    if not (is_precise(matrix) or is_precise(constant)):
        return z
    matrix, constant = precise(matrix), precise(constant)
    for _ in range(len(z)):  # a tie in floats may fall either way
        found = precise(0 * z)
        found[is_used] = _exactly(matrix[np.ix_(is_used, is_used)], -constant[is_used], z[is_used])
        is_wrong = is_signed & (np.where(is_used, found, matrix.dot(found) + constant) < 0).astype(bool)
        if not is_wrong.any():
            return found
        is_used[is_wrong.argmax()] ^= True
    raise SolverError("a minimiser was not found in exact numbers")


def _in_floats(matrix: Array, constant: Array, is_signed: Array) -> tuple[Array, Array]:
    z, s = 1.0 * is_signed, (1 + np.abs(constant).max()) * is_signed
    shift, count = 1e-14 * (np.abs(matrix).max() or 1), max(is_signed.sum(), 1)
    for _ in range(_MOST_STEPS):
        residual, gap, safe = matrix @ z + constant - s, z @ s / count, np.where(is_signed, z, 1)
        if gap < 1e-7 and (found := _polished(matrix, constant, is_signed, z, is_used := ~is_signed | (z > s))):
            return found[0], is_used
        if not np.abs(z).max() < _FAR:
            break
        try:
            inverse = np.linalg.inv(matrix + np.diag(s / safe + shift))
        except np.linalg.LinAlgError:
            break
        target = -z * s
        for fraction in (1, 0.99):  # Mehrotra's predictor, and then his corrector
            dz = inverse @ (target / safe - residual)
            ds = is_signed * (target - s * dz) / safe
            shrinking = -np.min([dz[is_signed] / z[is_signed], ds[is_signed] / s[is_signed]], initial=0)
            length = fraction / max(shrinking, fraction)
            left = (z + length * dz) @ (s + length * ds) / count
            target = is_signed * (gap * np.clip(left / (gap or 1), 0.05, 1) ** 3 - z * s - length * dz * ds)
        z, s = z + length * dz, s + length * ds
    raise NoSolutionError("the minimum that `minimiser` asks for is attained")


def _polished(matrix: Array, constant: Array, is_signed: Array, z: Array, is_used: Array) -> tuple[Array] | None:
    z, inverse = z * is_used, np.linalg.pinv(matrix[np.ix_(is_used, is_used)], rtol=1e-14)
    for _ in range(3):
        z[is_used] -= inverse @ (matrix @ z + constant)[is_used]
    s, noise = matrix @ z + constant, ROUNDING / 16 * (np.abs(matrix) @ (np.abs(z) + 1e-3) + np.abs(constant))
    is_right = np.where(is_used, (np.abs(s) <= noise) & (~is_signed | (z >= -ROUNDING / 16)), s >= -noise)
    return (z,) if is_right.all() and np.abs(z).max() < _FAR**0.75 else None


def _fraction(number: Precise) -> fmpq:
    if number.exact:
        return fmpq(*number.number.as_integer_ratio())
    sign, mantissa, exponent, _ = number.number._mpf_
    return fmpq(fmpq(int(mantissa) * (-1) ** sign) * fmpq(2) ** exponent)


def _exactly(matrix: Array, right: Array, near: Array) -> Array:
    """Solves a linear system. An unknown that it leaves free gets a short decimal beside its value in `near`."""
    entries, n = np.column_stack([matrix, right]), len(right)
    reduced, rank = fmpq_mat(n, n + 1, list(map(_fraction, entries.flat))).rref()
    z = [fmpq(*Fraction(f"{one:.12g}").as_integer_ratio()) for one in near]
    for row in reduced.tolist()[:rank]:
        if (pivot := next(k for k, c in enumerate(row) if c)) == n:
            raise SolverError("a minimiser was not found in exact numbers")
        z[pivot] = row[n] - sum(row[k] * z[k] for k in range(pivot + 1, n))
    found = precise([Fraction(int(one.p), int(one.q)) for one in z])
    return found if all(one.exact for one in entries.flat) else inexact(found)
