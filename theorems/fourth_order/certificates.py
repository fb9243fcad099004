"""Proves the key inequality, its steps, and the Lyapunov inequalities."""

import itertools
from collections.abc import Sequence

from generators.numerics.precise import Number
from theorems import axioms, facts
from theorems.fourth_order import frequency, model
from theorems.fourth_order.common import multipliers, step, terms
from theorems.fourth_order.region import L0, Limits, lipschitz
from theorems.language.approx import Quantity, approx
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
    """Cites the subproblem's optimality condition (12), for w in U₀."""
    return facts.optimality(model.force(s, step(s), multipliers(s)), s.u + step(s), w)


def slackness(s: Samples) -> Inequality:
    return model.slackness(s, step(s), multipliers(s))


def summed(s: Samples) -> Terms:
    """Proves (17), by adding the optimality conditions of the subproblem and of the program."""
    yield 1, subproblem(s, s.solution)
    yield s.alpha, facts.stationary(s, s.u + step(s))


def inwards(s: Samples) -> Terms:
    """Proves (18), from complementary slackness and the feasibility of u*."""
    yield 1, slackness(s)
    yield from facts.feasible_solution(s, s.u, multipliers(s))


def tangent(s: Samples) -> Terms:
    """Proves (20), from the tangents of the constraints at u*."""
    yield from facts.planted_tangent(s, s.u + step(s))


def overshoot(s: Samples) -> Terms:
    """Proves (19), which bounds the constraints at u + D."""
    D, planted = step(s), s.problem.multipliers
    yield from tangent(s)
    yield planted, axioms.below_parabola(s, s.u, D)
    yield planted * (lipschitz(s.problem) - s.problem.constraint_lipschitz) / 2, Square(D)
    yield planted, model.meets_linearised(s, D)


def but_for_the_objective(s: Samples) -> Terms:
    """Adds up to the key inequality, less α times the three-point inequality."""
    yield from summed(s)
    yield from inwards(s)
    yield from times(s.alpha, overshoot(s))
    yield s.alpha * (lipschitz(s.problem) - s.problem.lipschitz) / 4, Square(step(s))


def key(s: Samples) -> Terms:
    yield from but_for_the_objective(s)
    yield s.alpha, facts.three_points(s, s.u, s.u + step(s), s.solution)


def sharpened(s: Samples) -> Terms:
    """Proves the sharpened key inequality, where J is strongly convex only across the solutions."""
    yield from but_for_the_objective(s)
    yield from times(s.alpha, facts.between_bounds(s, s.u, s.solution, step(s) / 2, model.bends_across))


def expanded(s: Samples) -> Terms:
    """Proves (23). dV/dt + W is its left side exactly, and so is dC₀/dt + W(t)."""
    yield from key(s)
    for a, b in itertools.combinations(terms(s), 2):
        yield s.alpha * L0(s.problem) / 4, Square(a - b)


def bounded(s: Samples) -> Terms:
    """Proves (28), which bounds the multipliers by way of the Slater point."""
    c = approx(s.problem.slater)
    yield 1, subproblem(s, c)
    yield 1, slackness(s)
    yield multipliers(s), axioms.above_tangent(s, s.u, c)


def outer(s: Samples) -> Terms:
    yield 1, axioms.above_tangent(s, s.u, s.z)
    yield 1, model.is_feasible(s)


def three_points(s: Samples) -> Terms:
    yield from facts.between_bounds(s, s.u, s.z, (s.w - s.u) / 2)


def first_gramian(limit: Limits, x: Sequence[Quantity]) -> Terms:
    """Adds up to ∫|x′|² less |x|²/(2β₂), where β₄x‴ + β₃x″ + β₂x′ + x = 0 from this x, x′ and x″."""
    _, b2, b3, b4 = limit
    yield 1 / (2 * (b2 * b3 - b4)), Square(b3 * x[1] + b4 * x[2])
    yield b4 / (2 * b2 * (b2 * b3 - b4)), Square(x[0] + b2 * x[1])


def second_gramian(limit: Limits, x: Sequence[Quantity]) -> Terms:
    """Adds up to ∫|x″|² less |x′|²/(4β₂) + β₄|x″|²/(4β₃), along the same equation."""
    _, b2, b3, b4 = limit
    yield 1 / (2 * (b2 * b3 - b4)), Square(x[0] + b2 * x[1])
    yield b4 / (4 * b2 * (b2 * b3 - b4)), Square(x[1] + b2 * x[2])
    yield 1 / (4 * b3 * (b2 * b3 - b4)), Square(b3 * x[1] + b4 * x[2])


def definite(s: Samples) -> Terms:
    """Proves that V is positive definite.

    Along D = 0, e tends to e + β₂u₁ + β₃u₂ + β₄u₃, and V is half the square of that, plus ∫W. There u less its limit
    solves the Gramians' equation, as do u₁ and z = u + u₂/y less its limit. And W is
    c₁|z′|² + c₄y²|z″|² + m₂|u₂|² + m₃|u₃|².
    """
    limit, y = frequency.coefficients(s), approx(frequency.weight(s))
    (_, b2, b3, b4), (c1, _, _, c4), (m2, m3) = limit, limit.dissipation, frequency.margins(limit, y)
    u = [-(b2 * s.u1 + b3 * s.u2 + b4 * s.u3), s.u1, s.u2, s.u3, -(s.u1 + b2 * s.u2 + b3 * s.u3) / b4]
    z = [u[k] + u[k + 2] / y for k in range(3)]
    yield from times(c1, first_gramian(limit, z))
    yield c1 / (2 * b2), Square(z[0])
    yield from times(c4 * y**2, second_gramian(limit, z))
    yield c4 * y**2 / (4 * b2), Square(z[1])
    yield c4 * y**2 * b4 / (4 * b3), Square(z[2])
    yield from times(m2, first_gramian(limit, u[1:]))
    yield from times(m3, second_gramian(limit, u[1:]))


def positive(index: int) -> Proof:
    """Returns the proof that c₁, m₂ or m₃ is positive.

    c₁ > 0 follows from the first condition, and the other two are what the frequency condition means.
    """
    return lambda s: iter([(1, frequency.are_positive(s)[index])])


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
CERTIFICATES.append(
    Certificate(
        "fourth-order.frequency.definite", [*map(positive, range(3)), definite], model.CONSTANT_MODEL, says_more=True
    )
)

UNPROVED = {
    TRAJECTORIES: ["fourth-order.eq26"],
    SPECTRAL: ["fourth-order.thm.stable"],
    RESTATES: ["fourth-order.reductions", "fourth-order.condition3.corrected"],
    EXAMPLE: ["fourth-order.frequency.cycle"],
    TEXTBOOK: ["fourth-order.eq21"],
    "Its constants come from a matrix that is inverted in numbers.": ["fourth-order.eq24.corrected"],
}
