"""Defines the class of contractions, and of other Lipschitz maps with a fixed point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators import operators
from generators.members import Member, SmoothMember
from generators.numerics.precise import Array, Number
from generators.operators import Operator
from generators.sets import Space
from generators.source import Source
from theorems.classes.part import INWARD, Part, Point, nearly_at_most, require_constants, shown_constant
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class Contraction(Part):
    """A member is a map T with |T(x) − T(y)| ≤ factor·|x − y|, for any positive factor.

    `operator` is T, and x* is a zero of I − T.
    """

    factor: Any

    kind = "operator"
    oracles = ("operator",)

    def __post_init__(self) -> None:
        require_constants(self, positive="factor")

    @property
    def words(self) -> str:  # type: ignore[override]
        return f"the identity less a {shown_constant('factor', self.factor)}-Lipschitz map"

    def shown(self, x: Number, slope: Number) -> Number:
        return x - slope

    def between(self, a: Point, b: Point) -> Inequalities:
        yield at_most("T is Lipschitz", square(a.x - a.g - b.x + b.g), self.factor**2 * square(a.x - b.x))

    def random(self, source: Source, slope: Array) -> Member:
        matrix, warp = operators.nonexpansive(source, len(slope), self.factor * (1 - INWARD))
        return SmoothMember(Operator(0 * slope, slope, np.eye(len(slope)) - matrix, Space(), warp))

    def through(self, points: Point) -> Member:
        x, slope = points.x, points.g[0]
        warp = operators.warp_through(self.factor * (1 - INWARD), x, (points.g - slope - x) / self.factor)
        return SmoothMember(Operator(0 * slope, slope, np.eye(len(slope)), Space(), warp))

    def includes(self, member: Member) -> bool:
        problem = getattr(member, "problem", None)
        return isinstance(problem, Operator) and nearly_at_most(problem.spread(1), self.factor, 1 + self.factor)
