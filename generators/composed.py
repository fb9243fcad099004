"""Defines a problem that is made of named parts, and the oracles of those parts and of their sums."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from generators import minimisers
from generators.members import LinearMember, Member, PiecewiseQuadratic, SetMember, SmoothMember
from generators.minimisers import ObjectiveTerm
from generators.numerics.precise import Array, Real, like, norm
from generators.problem import Problem
from generators.sets import Space


class Placed(NamedTuple):
    """A placed member is a member evaluated at x − origin, plus the linear function ⟨tilt, x − origin⟩."""

    member: Member
    origin: Array
    tilt: Array

    def value(self, x: Array) -> Real:
        return self.member.value(x - self.origin) + self.tilt.dot(x - self.origin)

    def gradient(self, x: Array) -> Array:
        return np.asarray(self.member.gradient(x - self.origin) + self.tilt)

    def resolvent(self, x: Array, step: Real) -> Array:
        return np.asarray(self.origin + self.member.resolvent(x - self.origin - step * self.tilt, step))

    @property
    def slope(self) -> Array:
        """Returns the part's gradient, subgradient or normal at the solution."""
        return self.member.normal if isinstance(self.member, SetMember) else self.gradient(self.origin)

    def term(self, weight: Real, centre: Array) -> ObjectiveTerm:
        if isinstance(self.member, SetMember):
            return ObjectiveTerm(weight, self.origin - centre, self.member.region)
        shape = self.member.piecewise()
        return ObjectiveTerm(weight, self.origin - centre, shape._replace(slope=shape.slope + self.tilt))


class Inclusion(NamedTuple):
    """An inclusion asks for an x at which the weighted subgradients, `tilt` and (x − near)/step add up to 0.

    With `along`, x lies in start + span(along), and that sum is only orthogonal to those directions.
    """

    weights: Mapping[str, Any]
    tilt: Any = None
    near: Any = None
    step: Any = None
    start: Any = None
    along: Sequence[Any] = ()


@dataclass(frozen=True, eq=False)
class Composed(Problem):
    """A composed problem is a weighted sum of named functions, operators and sets, with a known solution."""

    formula = (
        "each member is a function of e = x − centre, and x* = centre solves their sum with these weights; the "
        "balanced one gets the slope at x* that makes it so; “g:A” says that g is a function of A·x, with e = x − A·x*"
    )
    centre: Array
    members: dict[str, Member]
    weights: dict[str, Real]
    balanced: str = ""
    inner: str = ""

    region = Space()

    @property
    def solution(self) -> Array:
        return self.centre

    def matrix(self, name: str) -> Array:
        member = self.members[name]
        assert isinstance(member, LinearMember)
        return member.matrix

    @cached_property
    def _maps(self) -> dict[str, Array]:
        return {name: self.matrix(inner) for name, inner in (pair.split(":") for pair in self.inner.split())}

    def _total(self, parts: Mapping[str, Placed], names: Sequence[str]) -> Array:
        slopes = (parts[k].slope.dot(self._maps[k]) if k in self._maps else parts[k].slope for k in names)
        return np.asarray(sum((self.weights[k] * g for k, g in zip(names, slopes, strict=True)), 0 * self.centre))

    @cached_property
    def parts(self) -> dict[str, Placed]:
        """Returns the members, each moved to the solution."""
        parts = {
            name: Placed(member, self._maps[name].dot(self.centre) if name in self._maps else self.centre, zero)
            for zero in [0 * self.centre]
            for name, member in self.members.items()
        }
        if own := parts.get(self.balanced):
            slope = -self._total(parts, [k for k in self.weights if k != self.balanced]) / self.weights[self.balanced]
            if isinstance(own.member, SetMember):
                parts[self.balanced] = own._replace(member=own.member.with_normal(slope))
            else:
                parts[self.balanced] = own._replace(tilt=slope - own.slope)
        return parts

    @cached_property
    def lipschitz(self) -> Real:
        return max(member.lipschitz for member in self.members.values()) or 1.0

    @cached_property
    def steepness(self) -> float:
        """Returns the total length of the parts' subgradients at the solution."""
        return sum(float(norm(one.slope)) for one in self.parts.values() if not isinstance(one.member, LinearMember))

    def defect(self) -> Real:
        sets = [one.member.defect() for one in self.parts.values() if isinstance(one.member, SetMember)]
        return max([norm(self._total(self.parts, list(self.weights))) / (self.steepness or 1), *sets])


def parts_of(problem: Any, name: str) -> Mapping[str, Placed]:
    """Returns a problem's parts. A problem that is not composed has a single part, which gets this name."""
    if isinstance(problem, Composed):
        return problem.parts
    return {name: Placed(SmoothMember(problem), 0 * problem.solution, 0 * problem.solution)}


def answer(parts: Mapping[str, Placed], centre: Array, asked: Inclusion) -> tuple[Array, dict[str, Array]]:
    """Returns the point that solves an inclusion, with each part's subgradient there. `centre` is a point nearby."""
    weights, zero = asked.weights, 0 * centre
    tilt = zero if asked.tilt is None else asked.tilt
    if len(weights) == 1 and asked.start is None:
        ((name, weight),) = weights.items()
        if asked.near is not None:
            z, step = asked.near - asked.step * tilt, asked.step * weight
            return (x := parts[name].resolvent(z, step)), {name: (z - x) / step}
        if isinstance(member := parts[name].member, SetMember) and member.region.bounded:
            return parts[name].origin + member.region.linear_minimiser(tilt), {name: -tilt / weight}
    unit = like(np.eye(len(centre)), centre)
    terms = [parts[name].term(weight, centre) for name, weight in weights.items()]
    terms.append(ObjectiveTerm(1, zero, PiecewiseQuadratic(0 * unit, tilt)))
    if asked.near is not None:
        terms.append(ObjectiveTerm(1, asked.near - centre, PiecewiseQuadratic(unit / asked.step, zero)))
    if asked.start is None:
        x, slopes = minimisers.minimiser(terms, zero, unit)
    else:
        x, slopes = minimisers.minimiser(terms, asked.start - centre, minimisers.independent(asked.along, centre))
    return centre + x, dict(zip(weights, slopes, strict=False))
