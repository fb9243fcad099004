"""Defines the class of maximal monotone operators, which may have several values at a point, or none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from generators.members import Member, MonotoneMember
from generators.numerics.precise import Array
from generators.operators import Operator
from generators.sets import Space
from generators.source import Source
from theorems.classes.cocoercive import Cocoercive
from theorems.classes.part import A_FLOW, INWARD, Part, Point, require_constants, shown_constant
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most

_FIRM = Cocoercive(L=1)  # the resolvents of such operators


@dataclass(frozen=True, kw_only=True)
class MaximalMonotone(Part):
    """A member is a maximal monotone operator. With `ell`, it is strongly monotone."""

    ell: Any = None

    kind = "operator"
    oracles = ("resolvent", "operator")
    is_single_valued = False

    def __post_init__(self) -> None:
        require_constants(self, nonnegative="ell")
        if isinstance(self.ell, int | float) and not self.ell:
            vars(self)["ell"] = None

    @property
    def words(self) -> str:  # type: ignore[override]
        return "maximal " + ("monotone" if self.ell is None else f"{shown_constant('ell', self.ell)}-strongly monotone")

    def constants(self, L: Any) -> dict[str, Any]:
        return {"ell": 0.0} | super().constants(L)

    def between(self, a: Point, b: Point) -> Inequalities:
        product = (a.g - b.g) @ (a.x - b.x)
        if self.ell is None:
            yield at_most("F is monotone", 0, product)
        else:
            yield at_most("F is strongly monotone", self.ell * square(a.x - b.x), product)

    def _member(self, slope: Array, firm: Any, unit: float, damping: float) -> Member:
        """Builds a member from its resolvent. It has a value everywhere if the claim evaluates the operator."""
        curvature, damping = float(self.ell or 0) * (1 + INWARD), damping * bool(self.used & {"operator", A_FLOW})
        return MonotoneMember(slope, _FIRM.inward(firm, 1.0), curvature, unit, damping)  # type: ignore[arg-type]

    def random(self, source: Source, slope: Array) -> Member:
        firm = _FIRM.member(source, 0 * slope, 0 * slope, Space(), 1.0)
        return self._member(slope, firm, source.log_uniform(0.1, 10), source.log_uniform(0.01, 0.5))

    def through(self, points: Point) -> Member:
        """Returns a member whose reflected resolvent is a nonexpansive extension of the one that the points give."""
        x, g = points.x, points.g - points.g[0] - (self.ell or 0) * points.x
        firm = _FIRM.build({"F": Point(x + g, x, None)}, np.zeros(x.shape[1]), Space(), 1.0)
        return self._member(points.g[0], firm, 1.0, 1e-7)

    def includes(self, member: Member) -> bool:
        if not (isinstance(member, MonotoneMember) and type(firm := member.firm) is Operator):
            return False
        is_centred = not (firm.centre.any() or firm.slope.any())
        return is_centred and _FIRM.contains(firm, 1.0) and bool(member.curvature >= (self.ell or 0))
