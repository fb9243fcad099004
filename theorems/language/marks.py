"""Tracks what a computed value is, beyond its numbers: a vector or a number, and whether it is defined.

The shape of an array cannot tell: in one dimension, a vector looks like a number.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array
from theorems.language.mistakes import calling_line


class Kind(IntEnum):
    """A kind says whether a value is known in advance, is a number or is a vector."""

    KNOWN = 0
    """A value of this kind is computed from constants and the time alone, so it is the same on every problem."""
    NUMBER = 1
    VECTOR = 2


class Undefined(NamedTuple):
    """A root or a logarithm has been taken of a negative number."""

    depth: Array
    """This says, for each sample, how far below 0 that number surely was."""
    fault: str


class Marks(NamedTuple):
    """Marks record a value's kind, any coordinatewise product in it, and where it is undefined."""

    kind: Kind
    product_at: str | None = None
    """For a product of two vectors, coordinate by coordinate, this is the line that formed it."""
    undefined: Undefined | None = None

    def joined(self, other: Marks) -> Marks:
        """Returns the marks of a sum: whether it is a vector, and where it is undefined."""
        if other is self or other is KNOWN:
            return self
        if self is KNOWN:
            return other
        a, b = self.undefined, other.undefined
        if not (a or b or self.product_at or other.product_at):
            return self if self.kind >= other.kind else other
        undefined = Undefined(np.maximum(a.depth, b.depth), a.fault) if a and b else a or b
        return Marks(max(self.kind, other.kind), self.product_at or other.product_at, undefined)

    def times(self, other: Marks) -> Marks:
        """Returns the marks of a product or a quotient. A vector scaled by a product, as in Adam, is a vector."""
        both = self.joined(other)
        if not self.kind == other.kind == Kind.VECTOR:
            return both
        is_scaled = (self.product_at is None) != (other.product_at is None)
        return both._replace(product_at=None if is_scaled else both.product_at or calling_line())

    def of_kind(self, kind: Kind) -> Marks:
        """Returns the marks of a number or a vector that is computed from this value."""
        if self.undefined:
            return Marks(kind, None, self.undefined)
        return KNOWN if self is KNOWN else VECTOR if kind == Kind.VECTOR else NUMBER

    def needing(self, margin: Array, what: str) -> Marks:
        """Returns the marks of a function that is undefined where `margin` is negative. `what` names its argument."""
        if not (margin < 0).any():
            return self
        depth = np.fmax(-margin, 0).reshape(len(margin), -1).max(axis=1, keepdims=True)
        return self.joined(Marks(self.kind, None, Undefined(depth, f"{what} is negative{calling_line()}")))

    def by_rows(self, change: Callable[[Array], Array], count: int) -> Marks:
        """Returns the marks after a value's `count` samples have been picked or accumulated by `change`."""
        if not self.undefined:
            return self
        depth, fault = self.undefined
        return self._replace(undefined=Undefined(change(np.broadcast_to(depth, (count, 1))), fault))


KNOWN, NUMBER, VECTOR = map(Marks, Kind)
