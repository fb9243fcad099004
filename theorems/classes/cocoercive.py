"""Defines the class of cocoercive operators."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from generators import operators
from generators.numerics.precise import Array
from generators.operators import Operator
from generators.problem import Problem
from generators.sets import Region
from generators.source import Source
from theorems.classes.base import Points, ProblemClass
from theorems.classes.monotone import GRADIENTS, rotation
from theorems.classes.part import INWARD, Point, nearly_at_most
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class Cocoercive(ProblemClass):
    """A member is an operator with |F(x) − F(y)|² ≤ L⟨F(x) − F(y), x − y⟩, so that 2F/L − I is nonexpansive."""

    kind, oracles, offers = "operator", ("operator", "resolvent"), ("operator", "resolvent", "L")
    takes: ClassVar[type[Operator]] = Operator
    text = "F is 1/L-cocoercive"
    name, symbol = "F", "F"
    _half: ClassVar[float] = 1 / 2

    def contains(self, problem: Problem, L: float) -> bool:
        assert isinstance(problem, Operator)
        return nearly_at_most(problem.spread(self._half * L), self._half * L, L)

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        if source.chance(GRADIENTS):
            bend = operators.bend(source, len(centre), 2 * self._half * L)
            return self.takes(centre, slope, np.zeros((len(centre), len(centre))), region, None, bend)
        matrix, warp = operators.nonexpansive(source, len(centre), self._half * L)
        return self.takes(centre, slope, self._half * L * np.eye(len(centre)) - matrix, region, warp)

    def eigenvalues(self, shares: Array) -> Array:
        return np.asarray(self._half * (1 - np.exp(-1j * np.pi * shares)))

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        return rotation(self.takes, L * eigenvalue)

    def inward(self, problem: Problem, L: float) -> Problem:
        assert isinstance(problem, Operator)
        return problem.toward(self._half * L, INWARD)

    def between(self, a: Point, b: Point) -> Inequalities:
        yield at_most(self.text, square(a.g - b.g), 2 * self._half * ((a.g - b.g) @ (a.x - b.x)))

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        x, g, _ = points[self.name]
        warp = operators.warp_through(self._half * L, x, (g - g[0]) / self._half - x)
        return self.takes(centre, L * g[0], self._half * L * np.eye(len(centre)), region, warp)
