"""Declares what this paper's proofs may assume: a convex program, and its subproblems' optimality conditions."""

from dataclasses import replace
from typing import Any

from methods import interior
from theorems import axioms
from theorems.interior.common import FEASIBLE_START, SLATER
from theorems.interior.duality import lagrangian_gradient
from theorems.language.approx import approx, square
from theorems.language.inequality import Inequality, at_most, equal, less
from theorems.language.model import Declared, Function, Model

_DIRECTION, _MULTIPLIERS = (
    Function("d", "vector", "the subproblem's solution"),
    Function("p_i", "number", "its multiplier"),
)
_DUAL_DIRECTION, _MAXIMISER = (
    Function("dual", "vector", "the dual direction"),
    Function("q_i", "number", "Ψ's maximiser"),
)


def balls(s: Any, alpha: Any, d: Any) -> Any:
    """Returns the left side of (2.13)."""
    return square(d) / 2 + alpha * (s.jacobian(s.x) @ d + s.constraints(s.x))


def in_balls(s: Any, alpha: Any, d: Any) -> Inequality:
    return at_most("the new point lies in the balls", balls(s, alpha, d), 0)


def slackness(s: Any, alpha: Any, d: Any, p: Any) -> Inequality:
    return equal("complementary slackness in the subproblem", 0, p @ balls(s, alpha, d))


def force(s: Any, alpha: Any, d: Any, p: Any) -> Any:
    """Returns the gradient of the subproblem's Lagrangian. By (2.15), its negative is normal to Q at x + d."""
    return (1 + p.sum()) * d + alpha * lagrangian_gradient(s, p)


def _solved(s: Any, x: Any, alpha: Any) -> tuple[Any, Any]:
    s, d, p = replace(s, vectors={"x": x}), s.call(_DIRECTION, x, alpha), s.call(_MULTIPLIERS, x, alpha)
    s.trust("the subproblem has a solution with multipliers, as it does at a strictly feasible x")
    s.suppose(at_most("the multipliers are not negative", 0, p), in_balls(s, alpha, d), slackness(s, alpha, d, p))
    s.point("Q", x=x + d, g=-force(s, alpha, d, p))
    return d, p


def _direct(s: Any, x: Any, *, alpha: Any) -> Any:
    return _solved(s, x, alpha)[0]


def _as_direct(s: Any, x: Any, *, alpha: Any) -> Any:
    s.trust("the dual process takes the steps of the direct one, as interior.duality proves")
    return _direct(s, x, alpha=alpha)


def _results(flow: Any, dual_flow: Any) -> dict[Any, Any]:
    steps = {interior.STEP: flow, interior.DUAL_STEP: dual_flow}
    stepping = {method: lambda s, x, alpha, d=d: x + d(s, x, alpha=alpha) for method, d in steps.items()}
    return {interior.FLOW: flow, interior.DUAL_FLOW: dual_flow, **stepping}


def _strictly_feasible(s: Any, x: Any, name: str) -> None:
    s.point("Q", x=x)
    s.suppose(less(f"{name} is strictly feasible", s.constraints(x), 0))


def _slater(s: Any) -> None:
    _strictly_feasible(s, c := approx(s.problem.slater), "the Slater point")
    s.suppose(less("the greatest constraint at the Slater point is negative", s.constraints(c).max(), 0))


MODEL = Model(
    axioms.CONVEX_PROGRAM,
    {
        SLATER.text: Declared("g", SLATER.text, given=_slater),
        FEASIBLE_START.text: Declared("g", FEASIBLE_START.text, given=lambda s: _strictly_feasible(s, s.x, "x")),
    },
    axioms.CONSTANTS,
    axioms.ORACLES | {"multipliers": lambda s, x, alpha: _solved(s, x, alpha)[1]},
    _results(_direct, _as_direct),
    per_constraint=["y"],
)


def pull(s: Any, y: Any) -> Any:
    """Returns the direction at which the left side of (2.13) is α times the gradient of Ψ at y."""
    return -s.alpha * lagrangian_gradient(s, y) / (1 + y.sum())


def is_pull(s: Any, d: Any, p: Any) -> Inequality:
    return equal("(2.10), which for Q = ℝⁿ is (2.15)", d, pull(s, p))


def no_rising_slope(s: Any, p: Any) -> Inequality:
    return at_most("Ψ has no positive slope at its maximiser", balls(s, s.alpha, pull(s, p)), 0)


def no_slope_along(s: Any, p: Any) -> Inequality:
    return equal("Ψ has no slope along its maximiser", p @ balls(s, s.alpha, pull(s, p)), 0)


def _maximised(s: Any) -> tuple[Any, Any]:
    d, p = s.call(_DUAL_DIRECTION, s.x, s.alpha), s.call(_MAXIMISER, s.x, s.alpha)
    s.trust("Ψ has a maximiser over y ≥ 0")
    s.suppose(at_most("the maximiser is not negative", 0, p))
    s.suppose(no_rising_slope(s, p), no_slope_along(s, p), is_pull(s, d, p))
    return d, p


def _unconstrained(s: Any, x: Any, *, alpha: Any) -> Any:
    d, p = _solved(s, x, alpha)
    s.suppose(is_pull(s, d, p))
    return d


DUAL = replace(
    MODEL,
    classes=[],
    meanings={},
    oracles={**MODEL.oracles, "maximiser": lambda s: _maximised(s)[1]},
    results=_results(_unconstrained, lambda s, x, alpha: _maximised(s)[0]),
)
"""This model serves the claims that compare the dual process with the direct one. They are about Q = ℝⁿ."""
