"""Declares what this paper's proofs may assume: a function on a convex set, smooth and convex where a claim says."""

from typing import Any

from theorems import axioms
from theorems.language.approx import square
from theorems.language.inequality import Inequality, at_most
from theorems.language.model import Declared, Function, Model, axiom, unknown
from theorems.projection.common import CONVEX, STRONGLY_CONVEX
from theorems.projection.theorem1 import BOUNDED, FEASIBLE_START
from theorems.projection.theorem4 import local_curvature

_HESSIAN = Function("hessian", "vector", "the objective's Hessian at a point, times a vector")
_NEAREST = Function("nearest", "vector", "the nearest solution")


def _nearest_solution(s: Any, z: Any) -> Any:
    s.point("Q", x=(solution := s.call(_NEAREST, z)), g=-s.gradient(solution))
    return solution


@unknown(Function("diameter"))
def diameter(s: Any) -> Any:
    return s.problem.region.diameter


@axiom(a="Q", b="Q")
def within_diameter(s: Any, a: Any, b: Any) -> Inequality:
    return at_most("no two points of Q are further apart than its diameter", square(a - b), diameter(s) ** 2)


@axiom(x="vector", v="vector")
def hessian_bound(s: Any, x: Any, v: Any) -> Inequality:
    return at_most("the Hessian is at most L", (s.hessian(x) @ v) @ v, s.problem.lipschitz * square(v))


@axiom(v="vector")
def hessian_norm(s: Any, v: Any) -> Inequality:
    return at_most("the Hessian is at most its norm", (s.hessian(s.x) @ v) @ v, local_curvature(s) * square(v))


MODEL = Model(
    [axioms.convex_set(lambda s: s.gradient(s.solution))],
    {
        CONVEX.text: axioms.SMOOTH_CONVEX,
        STRONGLY_CONVEX.text: axioms.SMOOTH_CONVEX,
        BOUNDED.text: Declared("Q", "Q is bounded", [within_diameter]),
        FEASIBLE_START.text: axioms.inside("x lies in Q", "x"),
        "$f$ is twice continuously differentiable": Declared("f", "f has a Hessian", [hessian_bound, hessian_norm]),
    },
    axioms.CONSTANTS,
    axioms.ORACLES | {"hessian": lambda s, x: s.matrix(_HESSIAN, x), "nearest_solution": _nearest_solution},
)
