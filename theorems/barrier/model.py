"""Declares what this paper's proofs may assume: the flow's formula, the equation for u, and that G is symmetric."""

from typing import Any

from methods import barrier
from theorems import axioms
from theorems.barrier.common import INSIDE, Lagrange, diagonal, lagrange
from theorems.language.inequality import Inequality, at_most, equal
from theorems.language.model import Declared, Function, Model, axiom

_MULTIPLIERS, _DIAGONAL = Function("u_i"), Function("G", "vector", "the diagonal matrix G at x", is_linear=True)


def scaled(s: Any, at: Lagrange) -> Any:
    """Returns G∇L."""
    return diagonal(s, s.x) * at.gradient


def defines_u(s: Any, at: Lagrange) -> Inequality:
    """Returns Γu = τg − g′G∇f, which is (2.6)."""
    return equal("the equation (2.6) that defines u", s.jacobian(s.x) @ scaled(s, at), s.tau * s.constraints(s.x))


def _lagrange(s: Any) -> Lagrange:
    diagonal(s, s.x)
    at = Lagrange(u := s.call(_MULTIPLIERS), s.gradient(s.x) + s.jacobian(s.x).T @ u)
    s.trust("(2.6) has a solution u, as it does where the constraints are regular")
    s.suppose(defines_u(s, at))
    return at


def _diagonal(s: Any, x: Any) -> Any:
    if x.text != "x":
        raise TypeError("G is declared only at the state")
    return s.matrix(_DIAGONAL)


@axiom(a="vector", b="vector")
def symmetric(s: Any, a: Any, b: Any) -> Inequality:
    return equal("G is symmetric", (diagonal(s, s.x) * a) @ b, (diagonal(s, s.x) * b) @ a)


@axiom(a="vector")
def nonnegative(s: Any, a: Any) -> Inequality:
    return at_most("G is nonnegative on Π", 0, (diagonal(s, s.x) * a) @ a)


MODEL = Model(
    [Declared("G", "G is diagonal", [symmetric])],
    {INSIDE.text: Declared("G", "x lies in Π", [nonnegative])},
    {},
    axioms.ORACLES | {"lagrange": _lagrange, "diagonal": _diagonal},
    {barrier.FLOW: lambda s, x, **_: -scaled(s, lagrange(s))},
    per_constraint=["v"],
)
