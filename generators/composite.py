"""Defines the minimisation of a smooth function plus a nonsmooth convex term, which has a proximal step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from generators import planting
from generators.data import Data
from generators.minimisation import Minimisation
from generators.numerics.precise import Array, Real, norm
from generators.numerics.tolerance import ROUNDING
from generators.sets import Region
from generators.simplex_qp import SimplexQP
from generators.source import Source


@dataclass(frozen=True, eq=False)
class Facets(Data):
    """This nonsmooth term is a maximum of affine functions. Such functions are dense among the convex ones."""

    formula = "the greatest of 0 and every ⟨slopesᵢ, e⟩ − costsᵢ"
    slopes: Array
    costs: Array

    def __post_init__(self) -> None:
        if (self.costs < 0).any():
            raise ValueError("facets need costs of at least 0")

    @cached_property
    def _qp(self) -> SimplexQP:
        return SimplexQP(np.vstack([0 * self.slopes[:1], self.slopes]), np.append(0 * self.costs[:1], self.costs))

    def value(self, e: Array) -> Real:
        return max((self.slopes.dot(e) - self.costs).max(), 0 * e[0])

    def prox(self, e: Array, step: float) -> Array:
        return e - step * self._qp.maximise(e, step)[0]

    @property
    def steepest(self) -> Real:
        return abs(self.slopes).sum(axis=1).max()


@dataclass(frozen=True, eq=False)
class Absolute(Data):
    formula = "Σ|weightsᵢ·eᵢ|"
    weights: Array

    def value(self, e: Array) -> Real:
        return abs(self.weights * e).sum()

    def prox(self, e: Array, step: float) -> Array:
        return e - np.minimum(np.maximum(e, -step * abs(self.weights)), step * abs(self.weights))

    @property
    def steepest(self) -> Real:
        return norm(self.weights)


@dataclass(frozen=True, eq=False)
class Walls(Data):
    formula = "⟨push, e⟩ for e within the walls, and ∞ outside"
    walls: Region
    push: Array

    def __post_init__(self) -> None:
        direction = self.push / (norm(self.push) or 1)  # a projection's rounding does not shrink with the step
        if not self.walls.contains(0 * self.push) or norm(self.walls.project(-direction)) > ROUNDING:
            raise ValueError("the walls and the push must have their least value at e = 0")

    def value(self, e: Array) -> Real:
        return self.push.dot(e) + (0 if self.walls.contains(e) else np.inf)

    def prox(self, e: Array, step: float) -> Array:
        return self.walls.project(e - step * self.push)

    @property
    def steepest(self) -> Real:
        return norm(self.push)


@dataclass(frozen=True, eq=False)
class Composite(Minimisation):
    formula = "minimise the objective plus h on the region, where h = ⟨tilt, e⟩ + the penalty; x* is the centre"
    penalty: Facets | Absolute | Walls
    """This is the nonsmooth term, as a function of e = x − x*. It is least, and 0, at e = 0."""
    tilt: Array
    """This is the subgradient of h at x* that balances the objective's gradient there."""

    def nonsmooth_value(self, x: Array) -> Real:
        """Returns h(x), the nonsmooth part of the objective."""
        return self.tilt.dot(x - self.solution) + self.penalty.value(x - self.solution)

    def prox(self, x: Array, step: float) -> Array:
        return self.solution + self.penalty.prox(x - self.solution - step * self.tilt, step)

    def defect(self) -> Real:
        total = self.objective.slope + self.tilt
        return self.stationarity(total) * norm(total) / (norm(total) + norm(self.tilt) or 1)


def with_nonsmooth_term(source: Source, smooth: Minimisation, scale: float) -> Composite:
    """Adds a random nonsmooth term to a smooth problem, and keeps its solution."""
    n, kind = len(smooth.solution), source.choice(["absolute", "walls", "facets"])
    tilt = scale * source.bell(n) * source.chance(0.5)
    penalty: Facets | Absolute | Walls
    if kind == "absolute":
        penalty = Absolute(scale * source.log_uniform(0.01, 3, n) * ~source.chance(0.2, n))
    elif kind == "walls":
        walls, push = source.choice([planting.orthant, planting.box, planting.ball])(source, np.zeros(n))
        penalty = Walls(walls, scale * push)
    else:
        count = source.count(1, 6)
        slopes = scale * source.directions(count, n) * source.log_uniform(0.01, 10, count, 1)
        penalty = Facets(
            slopes, np.linalg.norm(slopes, axis=1) * source.uniform(0, 3, count) * source.chance(0.5, count)
        )
    return Composite(replace(smooth.objective, slope=smooth.objective.slope - tilt), smooth.region, penalty, tilt)
