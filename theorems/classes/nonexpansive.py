"""Nonexpansive maps."""

from __future__ import annotations

from dataclasses import dataclass

from generators.numerics.precise import Number
from generators.operators import FixedPoint
from theorems.classes.cocoercive import Cocoercive


@dataclass(frozen=True, kw_only=True)
class Nonexpansive(Cocoercive):
    """Maps T with |T(x) − T(y)| ≤ |x − y| and a fixed point. `operator` is T, and `resolvent` is that of F = I − T."""

    takes = FixedPoint
    text = "T is nonexpansive"
    symbol = "(I − T)"
    fixed_constant = 1.0
    _half = 1.0

    def shown(self, x: Number, slope: Number) -> Number:
        return x - slope
