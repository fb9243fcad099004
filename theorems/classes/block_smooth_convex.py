"""Defines the convex functions that are smooth along each block of coordinates. The conditions are only necessary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from generators import functions, hard
from generators.members import Member, SmoothMember
from generators.minimisation import Minimisation
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, eigenvalues
from generators.sets import Space
from generators.source import Source
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, untilted
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most
from theorems.language.ranges import Among, Between


@dataclass(frozen=True, kw_only=True)
class BlockSmoothConvex(Part):
    """A member is a convex function whose gradient's block i is L[i]-Lipschitz along that block."""

    L: Sequence[float]

    is_interpolable = False

    def __post_init__(self) -> None:
        if not isinstance(self.L, list | tuple):
            raise InputError("L of BlockSmoothConvex is a list, with a constant for each block")
        require_constants(self, positive="L")

    @property
    def blocks(self) -> int:
        return len(self.L)

    @property
    def ranges(self) -> dict[str, Between | Among]:
        return {}

    @property
    def words(self) -> str:  # type: ignore[override]
        return f"convex, and smooth along its blocks with the constants {', '.join(f'{L:g}' for L in self.L)}"

    def between(self, a: Any, b: Any) -> Inequalities:
        for k, (L, u, v) in enumerate(zip(self.L, a.blocks, b.blocks, strict=True)):
            yield at_most(
                f"f is convex, and smooth along block {k}", b.f + b.g @ (a.x - b.x) + square(u - v) / (2 * L), a.f
            )

    def _ratios(self, hessian: Array) -> list[Any]:
        """Returns each block's greatest curvature over its constant."""
        own = (hessian[k :: self.blocks, k :: self.blocks] for k in range(self.blocks))
        return [eigenvalues(one)[0][-1] / L if one.size else 0 for one, L in zip(own, self.L, strict=True)]

    def random(self, source: Source, slope: Array) -> Member:
        """Draws a member that couples the blocks, so that it is less smooth across them than along any one."""
        pieces = hard.pieces(source, n := len(slope), 1.0)
        scales = np.sqrt(np.resize(np.maximum(self._ratios(pieces.bounds[1]), 1e-6), n)) * (1 + INWARD)
        term = hard.Pieces(1.0, pieces.rows / scales, pieces.breaks)
        return SmoothMember(Minimisation(functions.Smooth(0 * slope, slope, np.zeros((n, n)), term), Space()))

    def through(self, points: Point) -> Member:
        """Returns a member that is smooth with the least of the constants, and so only passes near the points."""
        (x, g, f), L, n = untilted(points), min(self.L) * (1 - INWARD), points.x.shape[1]
        term = hard.ConvexInterpolant.through(L, x, g / L, f / L)
        return SmoothMember(Minimisation(functions.Smooth(0 * x[0], points.g[0], np.zeros((n, n)), term), Space()))

    def includes(self, member: Member) -> bool:
        if not isinstance(problem := getattr(member, "problem", None), Minimisation) or problem.strong_convexity < 0:
            return False
        return all(nearly_at_most(ratio, 1, 1) for ratio in self._ratios(problem.objective.hessian_bounds[1]))
