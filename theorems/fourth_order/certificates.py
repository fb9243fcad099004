"""Proofs of the key inequality, of its steps, and of the Lyapunov inequalities."""

import itertools
from collections.abc import Sequence

from generators.numerics.precise import Number
from theorems import axioms, facts
from theorems.fourth_order import model
from theorems.fourth_order.common import multipliers, step, terms
from theorems.fourth_order.region import L0, lipschitz
from theorems.language.approx import approx
from theorems.language.certificate import (
    EXAMPLE,
    RESTATES,
    SPECTRAL,
    TEXTBOOK,
    TRAJECTORIES,
    Certificate,
    Proof,
    Square,
    Terms,
    times,
)
from theorems.language.inequality import Inequality
from theorems.language.model import Cited
from theorems.language.samples import Samples


def subproblem(s: Samples, w: Number) -> Cited:
    """(12), for w in U₀."""
    return facts.optimality(model.force(s, step(s), multipliers(s)), s.u + step(s), w)


def slackness(s: Samples) -> Inequality:
    return model.slackness(s, step(s), multipliers(s))


def summed(s: Samples) -> Terms:
    """(17)."""
    yield 1, subproblem(s, s.solution)
    yield s.alpha, facts.stationary(s, s.u + step(s))


def inwards(s: Samples) -> Terms:
    """(18)."""
    yield 1, slackness(s)
    yield from facts.feasible_solution(s, s.u, multipliers(s))


def tangent(s: Samples) -> Terms:
    """(20)."""
    yield from facts.planted_tangent(s, s.u + step(s))


def overshoot(s: Samples) -> Terms:
    """(19)."""
    D, planted = step(s), s.problem.multipliers
    yield from tangent(s)
    yield planted, axioms.below_parabola(s, s.u, D)
    yield planted * (lipschitz(s.problem) - s.problem.constraint_lipschitz) / 2, Square(D)
    yield planted, model.meets_linearised(s, D)


def but_for_the_objective(s: Samples) -> Terms:
    """The key inequality, less α times the three-point inequality."""
    yield from summed(s)
    yield from inwards(s)
    yield from times(s.alpha, overshoot(s))
    yield s.alpha * (lipschitz(s.problem) - s.problem.lipschitz) / 4, Square(step(s))


def key(s: Samples) -> Terms:
    yield from but_for_the_objective(s)
    yield s.alpha, facts.three_points(s, s.u, s.u + step(s), s.solution)


def sharpened(s: Samples) -> Terms:
    """Here J is strongly convex only across the solutions."""
    yield from but_for_the_objective(s)
    yield from times(s.alpha, facts.between_bounds(s, s.u, s.solution, step(s) / 2, model.bends_across))


def expanded(s: Samples) -> Terms:
    """(23). dV/dt + W is its left side exactly, and so is dC₀/dt + W(t)."""
    yield from key(s)
    for a, b in itertools.combinations(terms(s), 2):
        yield s.alpha * L0(s.problem) / 4, Square(a - b)


def bounded(s: Samples) -> Terms:
    """(28)."""
    c = approx(s.problem.slater)
    yield 1, subproblem(s, c)
    yield 1, slackness(s)
    yield multipliers(s), axioms.above_tangent(s, s.u, c)


def outer(s: Samples) -> Terms:
    yield 1, axioms.above_tangent(s, s.u, s.z)
    yield 1, model.is_feasible(s)


def three_points(s: Samples) -> Terms:
    yield from facts.between_bounds(s, s.u, s.z, (s.w - s.u) / 2)


_PROOFS: dict[str, Sequence[Proof]] = {
    "outer": [outer],
    "eq22": [three_points],
    "thm.converges": [sharpened],
    "thm.multipliers": [bounded],
    "eq17": [summed],
    "eq18": [inwards],
    "eq19": [tangent, overshoot],
    "key-inequality": [key],
    "eq23": [expanded],
    "lyapunov": [expanded],
    "eq27": [expanded],
    "frequency.lyapunov": [key],
}
CERTIFICATES = [
    Certificate(f"fourth-order.{k}", one, model.MODEL, k == "frequency.lyapunov") for k, one in _PROOFS.items()
]

UNPROVED = {
    TRAJECTORIES: ["fourth-order.thm.integral", "fourth-order.eq26"],
    SPECTRAL: ["fourth-order.thm.stable"],
    RESTATES: ["fourth-order.reductions", "fourth-order.condition3.corrected"],
    EXAMPLE: ["fourth-order.frequency.cycle"],
    "Its y is a root that is found in numbers. Each instance is checked in fractions.": [
        "fourth-order.frequency.definite"
    ],
    TEXTBOOK: ["fourth-order.eq21"],
    "Its constants come from a matrix that is inverted in numbers.": ["fourth-order.eq24.corrected"],
}
