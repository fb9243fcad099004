"""Defines the class of nonexpansive maps."""

from __future__ import annotations

from dataclasses import dataclass

from generators.numerics.errors import InputError
from generators.numerics.precise import Number
from generators.operators import FixedPoint
from theorems.classes.cocoercive import Cocoercive


@dataclass(frozen=True, kw_only=True)
class Nonexpansive(Cocoercive):
    """A member is a map T with |T(x) − T(y)| ≤ |x − y| and a fixed point.

    `operator` is T, and `resolvent` is the resolvent of F = I − T.
    """

    takes = FixedPoint
    text = "T is nonexpansive"
    symbol = "(I − T)"
    _half = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.L not in (None, 1):
            raise InputError("a nonexpansive map has L = 1: for another constant, use Contraction(factor=…)")

    @property
    def fixed_constant(self) -> float:
        return 1.0

    @property
    def words(self) -> str:  # type: ignore[override]
        return "I − T, for a nonexpansive map T"

    def shown(self, x: Number, slope: Number) -> Number:
        return x - slope
