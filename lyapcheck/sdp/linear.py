"""What a semidefinite program is made of, and its restriction to a face."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from generators.numerics.precise import Array, floats


@dataclass(frozen=True)
class Forms:
    """Linear forms ⟨matrix, G⟩ + ⟨row, v⟩, in a matrix G ⪰ 0 and free numbers v."""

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
        """The length of each form's coefficients. It does not overflow where their squares would."""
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
    gram: Array
    numbers: Array
    multipliers: Array
    value: float
    error: float
    """Of the value: the gap to the dual's, and what the residuals of both could add to it."""


@dataclass(frozen=True)
class Face:
    """Where the dual's matrix must vanish on a kernel, it has no interior. So the kernel's products become numbers."""

    kernel: Array
    """In fractions."""
    pivots: Array
    """In these columns, the kernel's rows make the identity."""

    @staticmethod
    def of_axes(size: int, axes: Array) -> Face:
        return Face(np.eye(size, dtype=int)[axes].astype(object), axes)

    @staticmethod
    def of_lengths(forms: Forms) -> Face:
        """Returns the face of the vectors whose length appears in none of the forms, unless that is true of all."""
        lengths = np.abs(np.diagonal(forms.matrices, axis1=1, axis2=2)).max(axis=0)
        return Face.of_axes(len(lengths), np.flatnonzero((lengths <= 1e-13) & lengths.any()))

    def completed(self, gram: Array) -> Array:
        """Lengthens the kernel of a matrix that is definite on the rest, until it is definite everywhere."""
        kernel = floats(self.kernel)
        others = np.linalg.svd(kernel)[2][len(kernel) :]
        inverse = np.linalg.pinv(kernel).T
        across, rest = inverse @ gram @ others.T, others @ gram @ others.T
        needed = across @ np.linalg.solve(rest, across.T) - inverse @ gram @ inverse.T
        return np.asarray(gram + (1 + 2 * max(np.linalg.eigvalsh(needed)[-1], 0)) * kernel.T @ kernel)

    def widened(self, gram: Array) -> Face:
        """By the range of a matrix on the rest, whose trace is 1. That is rounded to simple fractions.

        An eigenvalue that the solver has left in place of 0 may turn the range by as much as its root.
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
        """Its matrix gives every form its value, but is semidefinite only in the limit."""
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
