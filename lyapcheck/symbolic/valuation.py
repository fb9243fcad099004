"""Gives a statement's unknowns the values that they have on a real problem, and evaluates its formulas with them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from generators.numerics.precise import Array, floats
from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import Scalar, Vector
from theorems.classes.base import Part

_ACCURACY = 1e-10
"""How closely two computations of a vector in floats are taken to agree, relative to the longest vector."""
_NOISE = 1e-14  # of a sum of scalar products, relative to its terms


class Valuation:
    """The statement is about the problem divided by L, and so are these values."""

    def __init__(self, tape: Tape, problem: Any, oracles: Any, points: Mapping[str, Array]) -> None:
        """`oracles` is an `s` on plain arrays."""
        self.problem, self.oracles, self.points = problem, oracles, points
        self.L, self.origin = float(oracles.L), problem.solution
        self.values: dict[str, Any] = {}
        for unknown in tape.unknowns:
            assert unknown.real
            self.values |= dict(zip((unknown.vector or "", unknown.number or ""), unknown.real(self), strict=True))
        self.values.pop("", None)

    def slope(self, part: Part, x: Array) -> Array:
        return floats(part.real_slope(self.problem, x)) / self.L

    def value(self, part: Part, x: Array) -> float:
        return float(part.real_value(self.problem, x)) / self.L

    def optimal(self, part: Part) -> Array:
        return floats(part.optimal_slope(self.problem)) / self.L

    def vector(self, vector: Vector) -> Array:
        parts = vector.exact.parts.items()
        return np.asarray(sum((float(c.above[()]) * self.values[atom.name] for atom, c in parts), 0 * self.origin))

    def at(self, number: Scalar) -> tuple[float, float]:
        """Returns the value of a number as the kernel reads it, and a bound on how far rounding can move that."""
        reach = 1 + max(np.linalg.norm(one) for one in self.values.values() if np.ndim(one))
        value = error = 0.0
        slopes: dict[str, Array] = {}
        for ((name, _),), exact in number.exact.above.items():
            c = float(exact)
            if name in self.values:
                value, error = (
                    value + c * self.values[name],
                    error + abs(c) * _ACCURACY * (reach**2 + abs(self.values[name])),
                )
                continue
            a, b = name[1:-1].split(", ")
            value, error = value + c * (self.values[a] @ self.values[b]), error + abs(c) * _NOISE * reach**2
            for one, other in ((a, b), (b, a)):
                slopes[one] = slopes.get(one, 0) + c * self.values[other]
        error += _ACCURACY * reach * sum(float(np.abs(slope).sum()) for slope in slopes.values())
        return float(value), error + (_ACCURACY * reach) ** 2

    def scaled(self, number: Scalar) -> tuple[float, float]:
        """Returns the same for the problem itself, with its own L."""
        value, error = self.at(number)
        return value * self.L**number.degree, error * self.L**number.degree
