"""Gives a statement's unknowns the values that they have on a real problem, and evaluates its formulas with them."""

from __future__ import annotations

from typing import Any

import numpy as np

from generators.composed import Inclusion, parts_of
from generators.numerics.precise import Array, floats
from lyapcheck.symbolic.arrays import ConcreteCase
from lyapcheck.symbolic.parts import Call, Variable
from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import Scalar, Vector
from theorems.classes.named import NamedPart

_ACCURACY = 1e-10
"""Two computations of a vector in floats are taken to agree to this fraction of the longest vector."""
_NOISE = 1e-14  # of a sum of scalar products, relative to its terms


class Valuation:
    """A valuation gives the unknowns their values on a real problem, divided by L as the traced statement is."""

    leniency = 1
    """This multiplies the tolerance between the code and its trace."""

    def __init__(self, tape: Tape, member: ConcreteCase) -> None:
        self.problem, self.oracles, self.parts, self.points = (
            member.problem,
            member.oracles,
            member.parts,
            member.points,
        )
        self.L, self.origin = member.L, member.problem.solution
        self.values: dict[str, Any] = {}
        for unknown in tape.unknowns:
            assert unknown.real
            self.values |= dict(zip((unknown.vector or "", unknown.number or ""), unknown.real(self), strict=True))
        self.values.pop("", None)

    def slope(self, part: NamedPart, x: Array) -> Array:
        return floats(part.real_slope(self.problem, x)) / self.L

    def value(self, part: NamedPart, x: Array) -> float:
        return float(part.real_value(self.problem, x)) / self.L

    def optimal(self, part: NamedPart) -> Array:
        return floats(part.optimal_slope(self.problem)) / self.L

    def origin_of(self, part: NamedPart) -> Array:
        """Returns the point at which a part's subgradient in the optimality condition is taken."""
        return parts_of(self.problem, part.name)[part.name].origin if part.of.inner else self.origin

    def answer(self, asked: Inclusion) -> tuple[Array, dict[str, Array]]:
        """Returns the point that solves a traced inclusion, and the parts' subgradients there."""
        tilt, near, start = (None if one is None else self.vector(one) for one in (asked.tilt, asked.near, asked.start))
        weights, step = {name: float(one) for name, one in asked.weights.items()}, float(asked.step or 1) / self.L
        tilt, along = None if tilt is None else self.L * tilt, list(map(self.vector, asked.along))
        x, slopes = self.parts.answer(Inclusion(weights, tilt, near, step, start, along))
        return x, {name: g / self.L for name, g in slopes.items()}

    def point(self, call: Call) -> Variable:
        """Returns a part's point in real numbers."""
        found = {k: self.at(one)[0] if k == "f" else self.vector(one) for k, one in call.fields.items()}
        blocks = tuple(one for k, one in found.items() if k[1:].isdigit())
        return Variable(found["x"], found.get("g", 0 * self.origin), found.get("f"), None, blocks)

    def vector(self, vector: Vector) -> Array:
        parts = vector.exact.parts.items()
        return np.asarray(sum((float(c.above[()]) * self.values[atom.name] for atom, c in parts), 0 * self.origin))

    def at(self, number: Scalar) -> tuple[float, float]:
        """Returns the value of a number as the kernel reads it, and a bound on how far rounding can move that."""
        reach = 1 + max(np.linalg.norm(one) for one in self.values.values() if np.ndim(one))
        value = error = 0.0
        slopes: dict[str, Array] = {}
        for monomial, exact in number.exact.above.items():
            c, ((name, _),) = float(exact), monomial or (("", 1),)
            if not name:
                value += c
                continue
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
        """Returns a number's value and error bound for the problem itself, with its own L."""
        value, error = self.at(number)
        return value * self.L**number.degree, error * self.L**number.degree
