"""Defines the real functions, operators, sets and matrices that a composed problem is made of.

Each is written in the offset e from the problem's solution, and its constants are true by construction.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from generators.data import Data
from generators.hard import ConvexInterpolant
from generators.minimisation import Minimisation
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real, like, norm
from generators.operators import Operator
from generators.sets import Region, Space
from generators.simplex_qp import SimplexQP


class Maximum(NamedTuple):
    """A maximum is the function max ⟨g, e⟩ − smoothing·|g|²/2 − c, over the convex hull of the (slope, cost) pairs."""

    slopes: Array
    costs: Array
    smoothing: Real


class PiecewiseQuadratic(NamedTuple):
    """A piecewise quadratic is ½⟨hessian·e, e⟩ + ⟨slope, e⟩ plus an optional maximum, up to a constant.

    It is convex.
    """

    hessian: Array
    slope: Array
    maximum: Maximum | None = None


@dataclass(frozen=True, eq=False)
class Member(Data):
    """A member is one function, operator, set or matrix of a class. A witness stores its numbers and arrays.

    Its methods take the offset e from the solution, as an array of floats or of exact numbers.
    """

    def value(self, e: Array) -> Real:
        """Returns the value of a function."""
        raise SolverError(f"a {type(self).__name__} has no value")

    def gradient(self, e: Array) -> Array:
        """Returns a gradient, a subgradient, or the value of an operator."""
        raise SolverError(f"a {type(self).__name__} has no gradient")

    def resolvent(self, e: Array, step: Real) -> Array:
        """Returns the y with y + step·gradient(y) = e: a proximal point, a resolvent or a projection."""
        raise SolverError(f"a {type(self).__name__} has no proximal point")

    def piecewise(self) -> PiecewiseQuadratic:
        """Returns a convex function in the form that `minimiser` needs."""
        raise SolverError(f"a {type(self).__name__} cannot be minimised here")

    @property
    def lipschitz(self) -> Real:
        """Estimates the gradient's Lipschitz constant between kinks. Only the bounds on rounding errors use it."""
        return 1.0


@dataclass(frozen=True, eq=False)
class SmoothMember(Member):
    """A smooth member is a smooth function or a Lipschitz operator, taken from a problem whose solution is 0."""

    problem: Minimisation | Operator

    @cached_property
    def _operator(self) -> Operator:
        if isinstance(self.problem, Operator):
            return self.problem
        f = self.problem.objective
        return Operator(f.centre, f.slope, f.hessian, Space(), None, f.ridges)  # type: ignore[arg-type]

    def value(self, e: Array) -> Real:
        return self.problem.value(e) if isinstance(self.problem, Minimisation) else super().value(e)

    def gradient(self, e: Array) -> Array:
        return self._operator.field(e)

    def resolvent(self, e: Array, step: Real) -> Array:
        return self._operator.resolvent(e, step)

    def piecewise(self) -> PiecewiseQuadratic:
        f = self.problem.objective if isinstance(self.problem, Minimisation) else None
        if f is None or not isinstance(term := f.ridges, ConvexInterpolant | None) or (term and term.weight < 0):
            return super().piecewise()
        slope = f.slope - f.hessian.dot(f.centre)
        if not (term and term.weight):
            return PiecewiseQuadratic(f.hessian, slope)
        slopes, costs = term.weight * term.slopes, term.weight * (term.costs + term.slopes.dot(f.centre))
        maximum = Maximum(slopes, costs, 1 / term.weight)
        return PiecewiseQuadratic(f.hessian, slope - term.weight * term.at_zero[0], maximum)

    @property
    def lipschitz(self) -> Real:
        return self.problem.lipschitz


@dataclass(frozen=True, eq=False)
class ConvexMember(Member):
    """This is a maximum of affine functions, perhaps smoothed, plus a quadratic. Such functions are dense among the
    convex ones. Where pieces tie, `gradient` gives the slope of the first, and the piece 0 comes before all."""

    formula = (
        "level + ⟨slope, e⟩ + curvature·|e|²/2 + the greatest ⟨g, e⟩ − smoothing·|g|²/2 − c, for (g, c) in the convex "
        "hull of (0, 0) and every (slopesᵢ, costsᵢ)"
    )
    slope: Array
    slopes: Array
    costs: Array
    curvature: float = 0.0
    smoothing: float = 0.0
    level: float = 0.0

    def __post_init__(self) -> None:
        if (self.costs < 0).any() or min(self.curvature, self.smoothing) < 0 or len(self.costs) != len(self.slopes):
            raise ValueError("each slope needs a cost, and no cost, curvature or smoothing may be negative")

    @cached_property
    def _qp(self) -> SimplexQP:
        return SimplexQP(np.vstack([0 * self.slope, self.slopes]), np.append(0 * self.costs[:1], self.costs))

    def _maximum(self, e: Array) -> tuple[Array, Real]:
        if self.smoothing:
            return self._qp.maximise(e, self.smoothing)
        heights = self._qp.slopes.dot(e) - self._qp.costs
        return self._qp.slopes[heights.argmax()], heights.max()

    def value(self, e: Array) -> Real:
        return self.level + (self.slope + self.curvature * e / 2).dot(e) + self._maximum(e)[1]

    def gradient(self, e: Array) -> Array:
        return np.asarray(self.slope + self.curvature * e + self._maximum(e)[0])

    def resolvent(self, e: Array, step: Real) -> Array:
        y, step = (e - step * self.slope) / (1 + step * self.curvature), step / (1 + step * self.curvature)
        return np.asarray(y - step * self._qp.maximise(y, step + self.smoothing)[0])

    def piecewise(self) -> PiecewiseQuadratic:
        hessian = self.curvature * like(np.eye(len(self.slope)), self.slope)
        return PiecewiseQuadratic(hessian, self.slope, Maximum(self._qp.slopes, self._qp.costs, self.smoothing))

    @property
    def lipschitz(self) -> Real:
        return self.curvature + abs(self.slopes).max()

    @property
    def steepest(self) -> Real:
        """Returns the square of its Lipschitz constant, if it has no curvature."""
        return ((self.slope + self._qp.slopes) ** 2).sum(axis=1).max()


@dataclass(frozen=True, eq=False)
class MonotoneMember(Member):
    """This is a maximal monotone operator, given by a resolvent (Minty). It is Lipschitz if `damping` is positive."""

    formula = (
        "slope + curvature·e + M(e), where M has the value (u − J(u))/unit at e = J(u), "
        "for J(u) = damping·u + (1 − damping)·firm(u)"
    )
    slope: Array
    firm: Operator
    """This operator is firmly nonexpansive, and maps 0 to 0."""
    curvature: float = 0.0
    unit: float = 1.0
    damping: float = 0.0

    def __post_init__(self) -> None:
        if self.curvature < 0 or self.unit <= 0 or not 0 <= self.damping <= 1:
            raise ValueError("its curvature, its unit or its damping is out of range")

    def _graph(self, z: Array, step: Real) -> tuple[Array, Array]:
        """Returns the e with e + step·M(e) = z, and that value of M."""
        if not z.any():
            return z, z
        if not (plain := step / self.unit * (1 - self.damping) + self.damping):
            raise SolverError("a maximal monotone operator was asked for a value that it need not have")
        u = self.firm.resolvent(z / plain, (1 - plain) / plain)
        e = self.damping * u + (1 - self.damping) * self.firm.field(u)
        return e, (u - e) / self.unit

    def gradient(self, e: Array) -> Array:
        return np.asarray(self.slope + self.curvature * e + self._graph(e, 0)[1])

    def resolvent(self, e: Array, step: Real) -> Array:
        factor = 1 + step * self.curvature
        return self._graph((e - step * self.slope) / factor, step / factor)[0]

    @property
    def lipschitz(self) -> Real:
        return self.curvature + 1 / self.unit / (self.damping or 1)


@dataclass(frozen=True, eq=False)
class SetMember(Member):
    """This is a closed convex set that holds e = 0, with an outward normal there."""

    region: Region
    normal: Array

    def resolvent(self, e: Array, step: Real) -> Array:
        return self.region.project(e)

    def defect(self) -> Real:
        """Returns the relative residual of the condition that `normal` projects onto the point e = 0 of the set."""
        return norm(self.region.project(self.normal)) / (1 + norm(self.normal))

    def with_normal(self, normal: Array) -> SetMember:
        return replace(self, normal=normal)


@dataclass(frozen=True, eq=False)
class LinearMember(Member):
    """A linear member is a linear map, given by its matrix."""

    formula = "the matrix"
    matrix: Array


@dataclass(frozen=True, eq=False)
class FieldMember(Member):
    """This is a vector field that is linear on each cell of a Voronoi diagram. It need not be continuous."""

    formula = "at e, the matrix of the nearest anchor times e"
    anchors: Array
    matrices: Array

    def gradient(self, e: Array) -> Array:
        return np.asarray(self.matrices[((self.anchors - e) ** 2).sum(axis=1).argmin()].dot(e))

    @property
    def lipschitz(self) -> Real:
        return abs(self.matrices).sum(axis=2).max()
