"""Proves that the dual process is the direct one, on ℝⁿ.

A direction d and multipliers p meet the optimality conditions if d is the pull of p, lies in the balls, and has
complementary slackness. The direct process does by definition. The dual one does because p maximises Ψ.
"""

from typing import NamedTuple

from methods import interior
from theorems.interior.common import direction, multipliers
from theorems.interior.duality import maximiser
from theorems.interior.model import in_balls, is_pull, no_rising_slope, no_slope_along, pull, slackness
from theorems.language.approx import Quantity
from theorems.language.certificate import Lemma, Square, Terms
from theorems.language.inequality import Inequality, equal
from theorems.language.samples import Samples


class Optimal(NamedTuple):
    d: Quantity
    p: Quantity
    is_pull: Inequality
    in_balls: Inequality | Lemma
    slackness: Inequality | Lemma


def formula(s: Samples) -> Inequality:
    return is_pull(s, direction(s), maximiser(s))


def nonnegative(s: Samples) -> Terms:
    yield maximiser(s), Square(1)


def slopes(s: Samples) -> Terms:
    w = pull(s, maximiser(s))
    yield 1, no_rising_slope(s, maximiser(s))
    yield (w + direction(s)) / 2, formula(s)
    yield s.alpha * s.jacobian(s.x), formula(s)


def complementarity(s: Samples) -> Terms:
    p = maximiser(s)
    w = pull(s, p)
    yield 1, no_slope_along(s, p)
    yield p.sum() * (w + direction(s)) / 2 + s.alpha * (s.jacobian(s.x).T @ p), formula(s)


def dual(s: Samples) -> Optimal:
    d, p = direction(s), maximiser(s)
    is_slack = Lemma(slackness(s, s.alpha, d, p), [(-weight, fact) for weight, fact in complementarity(s)])
    return Optimal(d, p, formula(s), Lemma(in_balls(s, s.alpha, d), list(slopes(s))), is_slack)


def direct(s: Samples) -> Optimal:
    d, p = s.result(s.x, method=interior.FLOW), multipliers(s)
    return Optimal(d, p, is_pull(s, d, p), in_balls(s, s.alpha, d), slackness(s, s.alpha, d, p))


def agreement(s: Samples) -> Terms:
    both = dual(s), direct(s)
    for one, other in (both, both[::-1]):
        yield (1 + one.p.sum()) * (one.d - other.d), one.is_pull
        yield 1, one.slackness
        yield one.p, other.in_balls
        yield one.p / 2, Square(one.d - other.d)


def no_gap(s: Samples) -> Terms:
    """Proves that there is no duality gap between Ψ(p) and the dual process's own value."""
    d, p, pulls, _, is_slack = dual(s)
    yield -1 / s.alpha, is_slack
    yield (1 + p.sum()) / (2 * s.alpha) * (pull(s, p) - d), pulls


def strong_duality(s: Samples) -> Terms:
    d, other = direction(s), direct(s).d
    yield from no_gap(s)
    yield (d + other) / (2 * s.alpha) + s.gradient(s.x), Lemma(equal("they agree", d, other), agreement(s))


def weak_duality(s: Samples) -> Terms:
    yield s.y / s.alpha, dual(s).in_balls
    yield (1 + s.y.sum()) / (2 * s.alpha), Square(direction(s) - pull(s, s.y))
