"""States what this paper's claims conclude about whole trajectories, for the kernel.

A claim that is not here says it in its `along`.
"""

from collections.abc import Iterator
from typing import Any

from theorems.language.approx import exp, square
from theorems.language.certificate import Conclusion, Vanishes
from theorems.language.inequality import Inequalities, at_most, equal, never_increases
from theorems.language.samples import Samples
from theorems.projection import sharp_second_order, theorem1, theorem2, theorem4, theorem5
from theorems.projection.common import potential


def stays_inside(s: Samples) -> Inequalities:
    yield equal("x(t) is in Q", s.project(s.x), s.x)


def descends(s: Samples) -> Inequalities:
    yield from theorem1.descends(s)
    yield from theorem1.has_descended(s)


def is_stationary(s: Samples) -> Iterator[Conclusion]:
    """States that the limit points, which a bounded trajectory has, are stationary.

    The residual of (2.1) is continuous, and so it is 0 at each of them.
    """
    s.trust("a point at which x = π(x − α∇f(x)) is stationary, as (2.1) says")
    yield Vanishes("the limit points are stationary", square(s.output))


def approaches(s: Samples) -> Inequalities:
    """States that x never moves away from a solution.

    Here x* is any solution, so the claim's check of a second one is not needed.
    """
    yield next(theorem2.has_approached(s))
    yield never_increases("the distance from a solution falls", square(s.e))


def converges(s: Samples) -> Iterator[Conclusion]:
    """States that x tends to a solution. By (2.1), ẋ = 0 exactly at a solution."""
    yield Vanishes("x tends to a solution", square(s.output), converges=True)


def companion(s: Samples) -> Any:
    """Returns a point y that starts at π(x⁰) and moves towards x + ẋ. So it stays in Q, and x − y falls as exp(−t)."""
    return s.part("y", s.project(s.x.first), lambda y: s.x + s.output - y)


def value_falls_as_one_over_t(s: Samples) -> Inequalities:
    """States that f − f* ≤ C/(1 + t).

    The theorem allows any C. This one needs no root, and so differs from the one that is sampled.
    """
    gap, outside = s.value(s.x) - s.value(s.solution), (s.x - companion(s)).first
    C = gap.first + square(s.e).first / (2 * s.alpha) + s.problem.lipschitz / 8 * square(outside)
    C += square(outside - 2 * s.alpha * s.gradient(s.solution)) / (4 * s.alpha)
    yield at_most("f − f* ≤ C/(1 + t)", gap, C / (1 + s.time))


def energy_falls(s: Samples) -> Inequalities:
    yield never_increases("r²/2 + αD + ∫|ẋ|² falls", potential(s) + s.energy())


def lyapunov_falls(s: Samples) -> Inequalities:
    yield from theorem4.lyapunov_falls(s)
    yield from theorem4.lyapunov_has_fallen(s)


def second_order_converges(s: Samples) -> Iterator[Conclusion]:
    """States that x tends to a solution. Where ẋ = 0 and ẍ = 0, (3.1) is (2.1), and so x is at rest at a solution."""
    yield Vanishes("x tends to a solution", square(s.velocity) + square(s.output), converges=True)


def second_order_contracts(s: Samples) -> Inequalities:
    """States Theorem 5's bound on r². The claim's check of the spectrum at x* is no part of its statement."""
    yield next(theorem5.has_contracted(s))


def sharply_contracts(s: Samples) -> Inequalities:
    yield from sharp_second_order.has_fallen(s)
    decay = exp(-sharp_second_order.exponent(s.c, s.beta, s.mu) * s.time)
    yield at_most("r² ≤ V₀ exp(−ρt)", square(s.e), sharp_second_order.lyapunov(s).first * decay)
