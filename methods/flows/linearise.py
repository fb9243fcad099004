"""Finds a method's spectrum at the solution, which fixes its asymptotic rate whatever constant stands in front."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from generators.numerics.precise import Array, eigenvalues, floats, inexact, like
from generators.numerics.tolerance import DIFFERENCE_STEP, KINK
from generators.numerics.warm import warm
from methods.flows.process import Process

_FOREVER = 1e12  # a time by which every schedule has settled


@dataclass(frozen=True)
class Spectrum:
    matrix: Array
    """This is the Jacobian of the flow as a first-order system, or of the step."""
    matrix_error: float
    real: Array
    imaginary: Array
    error: float
    """This bounds each eigenvalue's error. It is infinite where the method has a kink, and so no Jacobian."""
    real_errors: Array
    """This bounds each entry of `real` alone. In a high dimension, a crowded part of the spectrum sets `error`."""


@warm()
def linearise(process: Process) -> Spectrum:
    """Linearises a method at the solution by central differences, checked against one-sided ones of the same order."""
    solution, method = process.problem.solution, process.method
    order, n = len(method.state), len(solution)
    rest = np.array([solution] + [solution if method.discrete else 0 * solution] * (order - 1))
    at_rest = process(_FOREVER, *rest)
    # A function that is less accurate than rounding needs a longer step.
    step = max(DIFFERENCE_STEP, 2.0 ** np.ceil(np.log2(process.accuracy or 1e-300) / 3))

    per_step = round(1 / step)
    moves = like(np.eye(order * n), rest).reshape(-1, order, n) / per_step
    at = {k: (process.at_each(_FOREVER, *(rest + k * moves).swapaxes(0, 1)) - at_rest).T for k in (-2, -1, 1, 2)}
    central = (at[1] - at[-1]) * per_step / 2
    one_sided = [(4 * at[sign] - at[2 * sign]) * sign * per_step / 2 for sign in (1, -1)]
    disagreement = float(np.abs(floats(np.array(one_sided) - central)).max())
    central = inexact(central) if disagreement else central
    if method.discrete:
        matrix = np.vstack([central, np.eye((order - 1) * n, order * n)])
    else:
        matrix = np.vstack([np.eye((order - 1) * n, order * n, n), central])
    real, imaginary = eigenvalues(matrix)
    noise = float(np.max(process.error(_FOREVER, *rest))) / step
    if disagreement > 8 * noise + KINK * np.abs(floats(matrix)).max():
        return Spectrum(matrix, np.inf, real, imaginary, np.inf, np.full(len(real), np.inf))
    error = 4 * disagreement + noise
    return Spectrum(matrix, error, real, imaginary, *_sensitivity(floats(matrix), error))


def _sensitivity(matrix: Array, error: float) -> tuple[float, Array]:
    """Estimates how far errors of this size in the entries move the eigenvalues. A Jordan block takes their root."""
    values = np.linalg.eigvals(matrix)
    patterns = np.sign(np.sin(np.arange(1, 3 * matrix.size + 1) ** 2)).reshape(3, *matrix.shape)
    moved = np.linalg.eigvals(matrix + error * np.concatenate([patterns, -patterns]))
    gaps = np.abs(moved[:, :, None] - values)
    shifts = np.abs(np.sort(moved.real) - np.sort(values.real)).max(axis=0)
    greatest = max(error, float(gaps.min(axis=1).max()), float(gaps.min(axis=2).max()))
    return 4 * greatest, 4 * np.maximum(error, shifts)
