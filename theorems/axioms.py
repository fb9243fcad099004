"""Declares the classes that several papers' models share, with their constants as symbols.

Each label is the axiom in words.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from theorems.classes.base import SET_WORDS
from theorems.classes.convex_set import ConvexSet
from theorems.classes.part import Point
from theorems.language.approx import square
from theorems.language.inequality import Inequality, at_most, equal
from theorems.language.model import Cited, Declared, Function, axiom

_VALUE = Function("f", "number", "the objective", derivative="df(z) @ dz")
_GRADIENT = Function("df", "vector", "the objective's gradient", derivative="hessian(z, dz)")
_CONSTRAINT = Function("g_i", "number", "a constraint", derivative="dg_i(z) @ dz")
_ROW = Function("dg_i", "vector", "its gradient")
_PROJECTION = Function("project", "vector", "the projection on Q")

CONSTANTS = {
    "lipschitz": Function("L"),
    "strong_convexity": Function("ell"),
    "multipliers": Function("pstar_i"),
    "constraint_lipschitz": Function("L_i"),
    "slater": Function("slater", "vector"),
}


def _project(s: Any, z: Any) -> Any:
    s.point("Q", x=(y := s.call(_PROJECTION, z)), g=z - y)
    return y


ORACLES = {
    "value": lambda s, x: s.call(_VALUE, x),
    "gradient": lambda s, x: s.call(_GRADIENT, x),
    "constraints": lambda s, x: s.call(_CONSTRAINT, x),
    "jacobian": lambda s, x: s.call(_ROW, x),
    "project": _project,
}


@axiom(a="Q", b="Q:x g")
def _normal(s: Any, a: Any, b: Any) -> Inequality:
    return next(ConvexSet().between(Point(a, None, None), Point(b.x, b.g, None)))


def normal(point: Any, outward: Any, z: Any) -> Cited:
    """Cites that ⟨outward, point − z⟩ ≥ 0, for an outward normal of Q at the point, and any z of Q."""
    return _normal(None, z, SimpleNamespace(x=point, g=outward))


def convex_set(gradient: Any) -> Declared:
    """Returns the class of the set, on which x* is optimal for the gradient that this function of `s` gives."""
    return Declared("Q", SET_WORDS, [_normal], lambda s: s.point("Q", x=s.solution, g=-gradient(s)))


def inside(words: str, *names: str) -> Declared:
    """Returns the hypothesis that these drawn vectors lie in Q, or that all of them do."""
    return Declared("Q", words, given=lambda s: [s.point("Q", x=s.vectors[name]) for name in names or s.vectors])


def height(s: Any, a: Any, b: Any) -> Any:
    """Returns how far f at a lies above its tangent at b."""
    return s.value(a) - s.value(b) - s.gradient(b) @ (a - b)


@axiom(a="vector", b="vector")
def tangent(s: Any, a: Any, b: Any) -> Inequality:
    return at_most("f lies above its tangents", 0, height(s, a, b))


@axiom(a="vector", b="vector")
def strong_tangent(s: Any, a: Any, b: Any) -> Inequality:
    bend = s.problem.strong_convexity / 2 * square(a - b)
    return at_most("f lies above its tangents, by what its strong convexity gives", bend, height(s, a, b))


@axiom(a="vector", b="vector")
def parabola(s: Any, a: Any, b: Any) -> Inequality:
    return at_most(
        "f lies below its parabolas of curvature L", height(s, a, b), s.problem.lipschitz / 2 * square(a - b)
    )


@axiom(a="vector", b="vector")
def interpolation(s: Any, a: Any, b: Any) -> Inequality:
    """States the interpolation condition of Taylor, Hendrickx and Glineur (2017), times L − ℓ."""
    L, ell, d, change = s.problem.lipschitz, s.problem.strong_convexity, a - b, s.gradient(a) - s.gradient(b)
    curved = (square(change) + L * ell * square(d)) / 2 - ell * (change @ d)
    return at_most("the interpolation condition of a smooth convex function", curved, (L - ell) * height(s, a, b))


def _ordered(s: Any) -> None:
    ell = s.problem.strong_convexity
    s.suppose(
        at_most("ℓ ≥ 0", 0, ell), at_most("ℓ ≤ L", ell, s.problem.lipschitz), at_most("L ≥ 0", 0, s.problem.lipschitz)
    )


SMOOTH_CONVEX = Declared(
    "f", "f is convex, with a curvature from ell to L", [tangent, strong_tangent, parabola, interpolation], _ordered
)


@axiom(x="vector", z="vector")
def above_tangent(s: Any, x: Any, z: Any) -> Inequality:
    return at_most("the constraints are convex", s.jacobian(x) @ (z - x), s.constraints(z) - s.constraints(x))


@axiom(x="vector", d="vector")
def below_parabola(s: Any, x: Any, d: Any) -> Inequality:
    rise = s.constraints(x + d) - s.constraints(x) - s.jacobian(x) @ d
    return at_most("the constraints' gradients are Lipschitz", rise, s.problem.constraint_lipschitz / 2 * square(d))


def is_feasible(s: Any) -> Inequality:
    return at_most("the solution is feasible", s.constraints(s.solution), 0)


def slackness(s: Any) -> Inequality:
    weighted = (s.constraints(s.solution) * s.problem.multipliers).sum()
    return equal("complementary slackness at the solution", 0, weighted)


def lagrangian_gradient(s: Any) -> Any:
    """Returns the gradient of the Lagrangian at x* and its multipliers."""
    return s.gradient(s.solution) + s.jacobian(s.solution).T @ s.problem.multipliers


def _kuhn_tucker(s: Any) -> None:
    s.trust("x* has Lagrange multipliers, as Slater's condition ensures")
    s.suppose(at_most("the multipliers of x* are not negative", 0, s.problem.multipliers), is_feasible(s), slackness(s))


CONVEX_PROGRAM = [
    SMOOTH_CONVEX,
    Declared(
        "g", "each constraint is convex, with the curvature L_i at most", [above_tangent, below_parabola], _kuhn_tucker
    ),
    convex_set(lagrangian_gradient),
]
