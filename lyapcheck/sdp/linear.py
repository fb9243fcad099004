"""Defines the linear forms and the solutions of a semidefinite program, and its restriction to a face of the cone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from generators.numerics.precise import Array, floats


@dataclass(frozen=True)
class Forms:
    """A batch of linear forms holds each as ⟨matrix, G⟩ + ⟨row, v⟩, in a Gram matrix G ⪰ 0 and free numbers v."""

    matrices: Array
    rows: Array

    def __getitem__(self, which: object) -> Forms:
        return Forms(self.matrices[which], self.rows[which])  # type: ignore[call-overload]

    def __add__(self, other: Forms) -> Forms:
        return Forms(self.matrices + other.matrices, self.rows + other.rows)

    def __rmul__(self, factor: float) -> Forms:
        return Forms(factor * self.matrices, factor * self.rows)

    def at(self, gram: Array, numbers: Array) -> Array:
        return np.asarray(self.matrices.reshape(len(self.rows), gram.size) @ gram.ravel() + self.rows @ numbers)

    @property
    def sizes(self) -> Array:
        """Returns the norm of each form's coefficients, without overflow where their squares would overflow."""
        flat = np.hstack([self.matrices.reshape(len(self.rows), self.matrices.shape[1] ** 2), self.rows])
        unit = np.abs(flat).max(axis=1, initial=1e-300)
        return np.asarray(unit * np.linalg.norm(flat / unit[:, None], axis=1))

    @staticmethod
    def of_matrix(matrix: Array, numbers: int) -> Forms:
        return Forms(matrix[None], np.zeros((1, numbers)))

    @staticmethod
    def joined(*forms: Forms) -> Forms:
        return Forms(np.concatenate([f.matrices for f in forms]), np.concatenate([f.rows for f in forms]))


@dataclass(frozen=True)
class Solution:
    """A solution of a semidefinite program holds the primal variables, the multipliers and the optimal value."""

    gram: Array
    numbers: Array
    multipliers: Array
    value: float
    error: float
    """This estimates the value's error: the duality gap, plus what the primal and dual residuals could add."""


@dataclass(frozen=True)
class Face:
    """A face is given by a null space on which the dual matrix must vanish, so that the dual has no interior.

    Facial reduction turns the Gram entries of that null space into free variables.
    """

    kernel: Array
    """The rows of this matrix of fractions span the null space."""
    pivots: Array
    """These are the columns in which `kernel` is the identity matrix."""

    @staticmethod
    def of_axes(size: int, axes: Array) -> Face:
        return Face(np.eye(size, dtype=int)[axes].astype(object), axes)

    @staticmethod
    def of_lengths(forms: Forms) -> Face:
        """Returns the face of the vectors whose squared norm appears in no form, unless that is true of all."""
        lengths = np.abs(np.diagonal(forms.matrices, axis1=1, axis2=2)).max(axis=0)
        return Face.of_axes(len(lengths), np.flatnonzero((lengths <= 1e-13) & lengths.any()))

    def completed(self, gram: Array) -> Array:
        """Adds to a Gram matrix on the null space until it is definite. It must be definite elsewhere already."""
        kernel = floats(self.kernel)
        others = np.linalg.svd(kernel)[2][len(kernel) :]
        inverse = np.linalg.pinv(kernel).T
        across, rest = inverse @ gram @ others.T, others @ gram @ others.T
        needed = across @ np.linalg.solve(rest, across.T) - inverse @ gram @ inverse.T
        return np.asarray(gram + (1 + 2 * max(np.linalg.eigvalsh(needed)[-1], 0)) * kernel.T @ kernel)

    def widened(self, gram: Array) -> Face:
        """Returns the face whose null space also holds the range of `gram`, rounded to simple fractions.

        `gram` has a trace of 1, and is indexed by `rest`. An eigenvalue that the solver has left in place of 0 may turn
        the range by as much as its square root.
        """
        from scipy.linalg import qr

        values, axes = np.linalg.eigh(gram)
        more = np.zeros((int((values > 1e-4).sum()), self.kernel.shape[1]))
        more[:, self.rest] = axes[:, values > 1e-4].T
        rows = np.vstack([floats(self.kernel), more])
        pivots = qr(rows, pivoting=True)[2][: len(rows)]
        blur = values[values <= 1e-4].max(initial=0) ** 0.5
        return Face(np.vectorize(_simple, otypes=[object])(np.linalg.solve(rows[:, pivots], rows), blur), pivots)

    @property
    def rest(self) -> Array:
        return np.setdiff1d(np.arange(self.kernel.shape[1]), self.pivots)

    def of(self, forms: Forms) -> Forms:
        if not len(self.kernel):
            return forms
        products = (floats(self.kernel) @ forms.matrices).reshape(len(forms.rows), self.kernel.size)
        return Forms(forms.matrices[:, self.rest[:, None], self.rest], np.hstack([forms.rows, products]))

    def lifted(self, solution: Solution) -> Solution:
        """Returns a solution on the face in the original variables.

        The Gram matrix gives every form its value, but is semidefinite only in the limit.
        """
        numbers, products = np.split(solution.numbers, [len(solution.numbers) - self.kernel.size])
        half = floats(self.kernel).T @ products.reshape(self.kernel.shape) / 2
        gram = half + half.T
        gram[self.rest[:, None], self.rest] += solution.gram
        return replace(solution, gram=gram, numbers=numbers)


def _simple(number: float, blur: float) -> Fraction:
    if abs(number - round(number)) < blur:
        return Fraction(round(number))
    near = (Fraction(number).limit_denominator(most) for most in (1, 4, 16, 64, 256, 1024))
    return next((one for one in near if abs(one - number) < 2e-4 / one.denominator**0.5), Fraction(round(number)))
