"""Defines the class of gradients with a restricted secant inequality, as in Guille-Escuret et al. (2022)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from generators.members import FieldMember, Member
from generators.numerics.precise import Array, eigenvalues, spectral_norm
from generators.source import Source
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, shown_constant
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class RestrictedSecant(Part):
    """A member is a vector field g with ⟨g(x), x − x*⟩ ≥ ell·|x − x*|². `L` adds the bound |g(x)| ≤ L·|x − x*|.

    A member need not be a gradient. But by their Theorem 1, some function has the same gradients at a run's points.
    """

    ell: Any = 0.0
    L: Any = None

    kind = "operator"
    oracles = ("gradient", "operator")

    def __post_init__(self) -> None:
        require_constants(self, positive="L", nonnegative="ell")

    @property
    def words(self) -> str:  # type: ignore[override]
        secant = [f"⟨g, x − x*⟩ ≥ {shown_constant('ell', self.ell)}·|x − x*|²"] * (self.ell is not None)
        bound = [f"|g| ≤ {shown_constant('L', self.L)}·|x − x*|"] * (self.L is not None)
        return f"a vector field g with {' and '.join(secant + bound)}"

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        e = a.x - solution.x
        if self.ell is not None:
            yield at_most("the restricted secant inequality", self.ell * square(e), a.g @ e)
        if self.L is not None:
            yield at_most("the error bound", square(a.g), self.L**2 * square(e))

    def random(self, source: Source, slope: Array) -> Member:
        count = source.count(1, 5)
        x = source.directions(count, len(slope)) * source.log_uniform(0.1, 5, count, 1)
        g = (self.L or 1 + self.ell) * source.directions(count, len(slope)) * source.log_uniform(0.1, 10, count, 1)
        return self.through(Point(x, g, None))

    def through(self, points: Point) -> Member:
        """Returns a field that near each point is a multiple of the identity, plus a scaled rotation of a plane."""
        L, matrices = (self.L or math.inf) * (1 - INWARD), []
        least = -L if self.ell is None else min(self.ell * (1 + INWARD), L)
        for x, g in zip(points.x, points.g, strict=True):
            along = g @ x / (x @ x or 1)
            turn, along = np.outer(g - along * x, x) / (x @ x or 1), np.clip(along, least, L)
            turn *= min(1, (L**2 - along**2) ** 0.5 / (np.linalg.norm(turn) or 1))
            matrices.append(along * np.eye(len(x)) + (turn - turn.T))
        return FieldMember(points.x, np.array(matrices))

    def includes(self, member: Member) -> bool:
        return isinstance(member, FieldMember) and all(
            (self.ell is None or nearly_at_most(self.ell, eigenvalues((one + one.T) / 2)[0][0], self.L or self.ell))
            and (self.L is None or nearly_at_most(spectral_norm(one), self.L, self.L))
            for one in member.matrices
        )
