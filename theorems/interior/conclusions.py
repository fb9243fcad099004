"""States what this paper's claims conclude about whole runs, for the kernel.

In the model, x* is any one of the solutions, so what is concluded of it holds for each.
"""

from collections.abc import Iterator
from typing import Any

from theorems.interior import theorem2, theorem4
from theorems.interior.common import direction, multipliers
from theorems.language.approx import exp, square
from theorems.language.certificate import Conclusion, Vanishes
from theorems.language.inequality import Inequalities, at_most, equal, less
from theorems.language.model import Function
from theorems.language.samples import Samples


def stays_inside(s: Samples) -> Inequalities:
    yield less("g(x) < 0", s.constraints(s.x), 0)
    yield equal("x is in Q", s.project(s.x), s.x)


def has_approached(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield at_most("(A1.16)", r2 + s.energy(), r2.first)


def converges(s: Samples) -> Iterator[Conclusion]:
    """States that x tends to a solution.

    Where the direction is 0, (2.13)–(2.15) are the Kuhn–Tucker conditions, so x is a solution, and at rest.
    """
    s.trust("the direction is continuous on the feasible set, where Slater's condition gives the balls an inner point")
    yield from stays_inside(s)
    yield Vanishes("x tends to a solution", square(direction(s)), converges=True)


def starts_well(s: Samples) -> Iterator[Conclusion]:
    """States that the new point is strictly feasible, and that x converges.

    A strictly feasible x lies in Q and strictly within each ball, so the method is defined there.
    """
    yield less("the new point is strictly feasible", s.constraints(s.x + direction(s)), 0)
    yield equal("the new point is in Q", s.project(s.x + direction(s)), s.x + direction(s))
    yield from converges(s)


def bound(s: Any) -> Any:
    """Returns C, by which Theorems 2 and 4 bound the multipliers."""
    s.suppose(at_most("C ≥ 0", 0, C := s.call(Function("C_i"))))
    return C


def _bounded(s: Any) -> Any:
    """Supposes that p ≤ C at every state, and returns ΣCᵢ."""
    s.suppose(at_most("p ≤ C", multipliers(s), bound(s)))
    return bound(s).sum()


def decays(s: Samples) -> Inequalities:
    r2, a = square(s.e), theorem2.rate(s, s.alpha, _bounded(s))
    yield at_most("(A1.20)", 2 * (s.e @ s.output), -a * r2)
    yield at_most("r² ≤ r₀² exp(−a(α) t)", r2, r2.first * exp(-a * s.time))


def contracts(s: Samples) -> Inequalities:
    r2, q = square(s.e), theorem4.ratio(s, s.alpha, _bounded(s))
    yield at_most("(A2.8)", square(s.output - s.solution), q * r2)
    yield at_most("r² ≤ r₀² q(α)ⁿ", r2, r2.first * q**s.time)
