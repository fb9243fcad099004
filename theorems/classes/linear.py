"""Defines the linear maps of bounded norm. The conditions are those of Bousselmi, Hendrickx and Glineur (2024)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators import functions, operators
from generators.members import LinearMember, Member
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, spectral_norm
from generators.source import Source
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, shown_constant
from theorems.language.inequality import Inequalities, equal


@dataclass(frozen=True, kw_only=True)
class Linear(Part):
    """A member is a linear map of norm at most `norm`. A rectangular matrix is padded with zeros to a square one."""

    norm: Any
    symmetric: bool = False
    skew: bool = False

    kind = "linear map"
    oracles = ("T",)
    has_remainder = True

    def __post_init__(self) -> None:
        require_constants(self, positive="norm")
        if self.symmetric and self.skew:
            raise InputError("only 0 is both symmetric and skew")

    @property
    def sign(self) -> int:
        """Returns the c with Aᵀ = c·A, or 0 if there is none."""
        return self.symmetric - self.skew

    @property
    def words(self) -> str:  # type: ignore[override]
        shape = "symmetric " * self.symmetric + "skew " * self.skew
        return f"a {shape}linear map with a norm of at most {shown_constant('norm', self.norm)}"

    def among(self, a: Any, b: Any, solution: Point) -> Inequalities:
        """Yields the interpolation equations, in which r is the square root of norm² − AᵀA, applied to x."""
        yield equal("the norm", a.g @ b.g + a.r @ b.r, self.norm**2 * (a.x @ b.x))

    def _member(self, matrix: Array) -> Member:
        matrix = (matrix + self.sign * matrix.T) / 2 if self.sign else matrix
        return LinearMember(matrix / max(1, spectral_norm(matrix) / (self.norm * (1 - INWARD))))

    def random(self, source: Source, slope: Array) -> Member:
        sizes = np.clip(source.uniform(-1.5, 1.5, n := len(slope)), -1, 1) * ~source.chance(0.15, n)
        matrix = functions.symmetric(source, sizes)
        return self._member(self.norm * (matrix if self.symmetric else matrix @ operators.rotation(source, n)))

    def through(self, points: Point, transposed: Point | None = None) -> Member:
        other = transposed or Point(points.x, self.sign * points.g, None)
        return self._member(completion(points.x, points.g, other.x, other.g, self.norm))

    def includes(self, member: Member) -> bool:
        if not isinstance(member, LinearMember) or (self.sign and (self.sign * member.matrix != member.matrix.T).any()):
            return False
        return nearly_at_most(spectral_norm(member.matrix), self.norm, self.norm)


def completion(x: Array, y: Array, u: Array, v: Array, norm: float) -> Array:
    """Returns a matrix of this norm that takes the rows of x to those of y, and whose transpose takes u to v.

    The block that the points leave free is the central one of Davis, Kahan and Weinberger (1982).
    """
    x_inverse, u_inverse, unit = np.linalg.pinv(x, rtol=1e-6), np.linalg.pinv(u, rtol=1e-6), np.eye(x.shape[1])
    on_x, on_u, columns, rows = x_inverse @ x, u_inverse @ u, (x_inverse @ y).T, u_inverse @ v
    both, below, beside = on_u @ columns, (unit - on_u) @ columns, rows @ (unit - on_x)
    free = -below @ np.linalg.pinv(norm**2 * unit - both.T @ both, rtol=1e-9) @ both.T @ beside
    return np.asarray(columns + beside + free)
