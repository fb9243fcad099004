"""Gives a trace's unknowns the values that they have on a real problem, and evaluates formal numbers with them."""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np

from generators.numerics.precise import Array, Number, floats
from lyapcheck.tracing.formal import Basis, Scalar, Vector, wide

_ACCURACY = 1e-10
"""How closely two computations of a vector in floats are taken to agree, relative to the terms that it is made of."""


class Valuation:
    """The unknowns are those of the problem divided by L, and measured from x*, as the trace has them."""

    def __init__(self, basis: Basis, problem: Number, oracles: SimpleNamespace, points: Mapping[str, Array]) -> None:
        """`oracles` has the problem's set and proximal steps, and its L."""
        self._problem, self._oracles, self._points = problem, oracles, points
        self._L, self._origin = float(oracles.L), problem.solution
        self.vectors, self.numbers = np.zeros((len(basis.names), len(self._origin))), np.zeros(len(basis.names))
        for place, (operation, arguments) in basis.definitions.items():
            self.vectors[place], self.numbers[place] = getattr(self, f"_{operation}")(*arguments)

    def _vector(self, vector: Vector) -> Array:
        return np.asarray(floats(wide(vector.parts, len(self.numbers)))[0] @ self.vectors)

    def at(self, number: Scalar) -> tuple[float, float]:
        """Returns the value of a number that has one row, and a bound on how far rounding can move that."""
        value, error = self._for_unit_L(number)
        return value * self._L**number.degree, error * self._L**number.degree

    def _for_unit_L(self, number: Scalar) -> tuple[float, float]:
        n, reach = len(self.numbers), 1 + np.linalg.norm(self.vectors, axis=1).max()
        linear = floats(wide(number.linear, n))[0]
        value = linear[linear != 0] @ self.numbers[linear != 0]
        error = _ACCURACY * np.abs(linear).sum() * (reach**2 + abs(self.numbers[1]))
        for pair in number.products:
            rows = [floats(wide(parts, n))[0] for parts in pair]
            (a, b), (da, db) = (row @ self.vectors for row in rows), (_ACCURACY * reach * abs(r).sum() for r in rows)
            value, error = value + a @ b, error + da * np.linalg.norm(b) + db * np.linalg.norm(a) + da * db
        return float(value), float(error + (_ACCURACY * reach) ** 2)

    # Each of the following gives an unknown's vector and its number.

    def _solution(self) -> tuple[Number, Number]:
        return self._origin, 0

    def _point(self, name: str) -> tuple[Number, Number]:
        return self._points[name] - self._origin, 0

    def _level(self, oracle: str) -> tuple[Number, Number]:
        return 0, self._value(oracle, self._origin)

    def _diameter(self) -> tuple[Number, Number]:
        return 0, self._oracles.diameter**2 if hasattr(self._oracles, "diameter") else 0

    def _optimal(self, oracle: str) -> tuple[Array, Number]:
        """At x*, the gradient, the subgradient of the nonsmooth term and the set's normal add up to 0."""
        gradient, tilt = self._field(self._origin), getattr(self._problem, "tilt", 0 * self._origin) / self._L
        return {"field": gradient, "penalty": tilt, "set": -gradient - tilt}[oracle], 0

    def _call(self, oracle: str, offset: Vector) -> tuple[Number, Number]:
        x = self._origin + self._vector(offset)
        return self._beyond_tangent(oracle, x, self._field(x) if oracle == "field" else 0 * x)

    def _implicit(self, oracle: str, offset: Vector, step: Number) -> tuple[Number, Number]:
        x, solve = self._origin + self._vector(offset), "resolvent" if oracle == "field" else "prox"
        y = getattr(self._oracles, solve)(x, float(step) / self._L)
        return self._beyond_tangent(oracle, y, (x - y) / float(step))

    def _project(self, offset: Vector) -> tuple[Number, Number]:
        return self._oracles.project(self._origin + self._vector(offset)) - self._origin, 0

    def _minimise(self, slope: Vector) -> tuple[Number, Number]:
        return self._oracles.linear_minimiser(self._vector(slope)) - self._origin, 0

    def _minimum(self, *terms: Number) -> tuple[Number, Number]:
        return 0, min(self._for_unit_L(term)[0] if isinstance(term, Scalar) else 0 for term in terms)

    def _maximum(self, *terms: Number) -> tuple[Number, Number]:
        return 0, max(self._for_unit_L(term)[0] if isinstance(term, Scalar) else 0 for term in terms)

    def _field(self, x: Array) -> Array:
        return floats((getattr(self._problem, "field", None) or self._problem.gradient)(x)) / self._L

    def _value(self, oracle: str, x: Array) -> float:
        function = getattr(self._problem, "value" if oracle == "field" else "penalty_at", None)
        return float(function(x)) / self._L if function else 0.0

    def _beyond_tangent(self, oracle: str, x: Array, slope: Array) -> tuple[Number, Number]:
        base = self._optimal(oracle)[0]
        return slope - base, self._value(oracle, x) - self._value(oracle, self._origin) - base @ (x - self._origin)
