"""Proves this paper's theorems from end to end: from the inequalities at a state to the conclusions."""

from generators.numerics.precise import Number
from theorems import axioms, facts
from theorems.language.approx import Quantity, exp, square
from theorems.language.certificate import Argument, Hint, Square, Terms, Whole, times
from theorems.language.inequality import Inequality, at_most
from theorems.language.samples import Samples
from theorems.projection import (
    certificates,
    conclusions,
    every_step,
    sharp_flow,
    sharp_second_order,
    theorem1,
    theorem2,
    theorem3,
    theorem4,
    theorem5,
)
from theorems.projection.common import potential
from theorems.projection.model import MODEL, diameter, within_diameter


def speed(s: Samples) -> Terms:
    yield 1, Square(s.output)


# Theorem 1.


def stays_inside(s: Samples, proof: Argument) -> None:
    proof.stays_inside(s.x + s.output)
    proof.holds("x(t) is in Q", lambda s: [(1, facts.projection(s.project(s.x), s.x, s.x))])


def descends(s: Samples, proof: Argument) -> None:
    proof.stays_inside(s.x + s.output)
    proof.holds("(2.9)", certificates.descent)
    proof.invariant(next(theorem1.has_descended(s)), certificates.descent)
    proof.holds("f(x(t)) falls", lambda s: [*certificates.descent(s), *times(1 / s.alpha, speed(s))])


def comes_to_rest(s: Samples, proof: Argument) -> None:
    proof.stays_inside(s.x + s.output)
    hints: dict[str, Hint] = {
        "W is not negative": speed,
        "V falls": certificates.descent,
        "the run is bounded": lambda s: [(2, within_diameter(s, s.x, s.solution)), (1, Square(s.e - s.solution))],
    }
    bound = 2 * diameter(s) ** 2 + 2 * square(s.solution)
    proof.limit("the limit points are stationary", s.value(s.x), 1 / s.alpha, bound, hints)


# Theorem 2.


def approaches(s: Samples, proof: Argument) -> None:
    def falls(s: Samples, factor: int) -> Terms:
        yield from times(2, certificates.approach_planted(s))
        yield from times(factor * (1 - s.alpha * s.problem.lipschitz / 4), speed(s))

    proof.invariant(next(theorem2.has_approached(s)), lambda s: falls(s, 1))
    proof.holds("the distance from a solution falls", lambda s: falls(s, 2))


def approaches_a_solution(s: Samples, proof: Argument) -> None:
    hints = {"W is not negative": speed, "V falls": certificates.approach_planted}
    proof.limit("x tends to a solution", square(s.e) / 2, 1 - s.alpha * s.problem.lipschitz / 4, 1 / 2, hints)


def bregman_sign(s: Samples) -> Terms:
    """Adds up to αD, which convexity makes nonnegative."""
    yield s.alpha, axioms.tangent(s, s.x, s.solution)


def converges_for_any_step(s: Samples, proof: Argument) -> None:
    hints = {"W is not negative": speed, "V falls": certificates.energy, "V bounds the distance": bregman_sign}
    proof.limit("x tends to a solution", potential(s), 1, 1 / 2, hints)


def energy_falls(s: Samples, proof: Argument) -> None:
    proof.holds("r²/2 + αD + ∫|ẋ|² falls", certificates.energy)


def value_lyapunov(s: Samples) -> Quantity:
    """Returns (1 + t)(f − f*) + r²/(2α), with two squares that pay for a start outside Q."""
    t, outside = s.time, s.x - conclusions.companion(s)
    return (
        (1 + t) * (s.value(s.x) - s.value(s.solution))
        + square(s.e) / (2 * s.alpha)
        + square((1 + t) * outside - 2 * s.alpha * s.gradient(s.solution)) / (4 * s.alpha)
        + s.problem.lipschitz * (2 * t**2 + 2 * t + 1) / 8 * square(outside)
    )


def value_falls_as_one_over_t(s: Samples, proof: Argument) -> None:
    """Proves that f − f* ≤ C/(1 + t). The companion y takes the place of x in (2.9), which needs a point of Q."""
    t, alpha, y, V = s.time, s.alpha, conclusions.companion(s), value_lyapunov(s)
    outside = s.x - y
    falls = at_most("V ≤ V₀", V, V.first)

    def along(s: Samples) -> Terms:
        yield 1, axioms.tangent(s, s.solution - t * outside, s.x)
        yield 1, axioms.parabola(s, s.solution - t * outside, s.solution)
        yield from times(1 / alpha, certificates.first_of_chain(s))
        yield t / alpha, certificates.projected(s, s.output, alpha, y)
        yield t / alpha, Square(s.output + outside / 2)
        yield 1 / alpha, Square(s.output)
        yield t * (1 + 2 * t) / (4 * alpha), Square(outside)

    def bounds_the_gap(s: Samples) -> Terms:
        yield 1, falls
        yield 1 / (2 * alpha), Square(s.e)
        yield 1 / (4 * alpha), Square((1 + t) * outside - 2 * alpha * s.gradient(s.solution))
        yield s.problem.lipschitz * (2 * t**2 + 2 * t + 1) / 8, Square(outside)

    proof.stays_inside(s.x + s.output, part=y)
    proof.invariant(falls, along)
    proof.holds("f − f* ≤ C/(1 + t)", lambda s: times(1 / (1 + t), bounds_the_gap(s)))


# Theorem 3, and ours beside it.


def contracts(s: Samples, proof: Argument) -> None:
    rate = theorem3.rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)
    proof.invariant(next(theorem3.has_contracted(s)), lambda s: times(2, certificates.rate(s)), exponent=-2 * rate)


def contracts_sharply(s: Samples, proof: Argument) -> None:
    rate = sharp_flow.rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)
    proof.invariant(
        next(sharp_flow.has_contracted(s)), lambda s: times(2, certificates.sharp_rate(s)), exponent=-2 * rate
    )


def contracts_for_any_step(s: Samples, proof: Argument) -> None:
    (falls, bound), rate = every_step.has_fallen(s), every_step.exponent(s.alpha, s.problem.strong_convexity)

    def along(s: Samples) -> Terms:
        yield from certificates.summed(s)
        yield from speed(s)
        yield from certificates.pull_bounds_potential(s)

    def bounds_the_distance(s: Samples) -> Terms:
        yield 2, falls
        yield from times(2, bregman_sign(s))
        yield 2 * s.alpha * exp(-rate * s.time), axioms.parabola(s, s.x.first, s.solution)

    proof.invariant(falls, along, exponent=-rate)
    proof.holds(bound.label, bounds_the_distance)


# Theorem 4.


def lyapunov_falls(s: Samples, proof: Argument) -> None:
    proof.holds("(3.11)", certificates.lyapunov)
    proof.invariant(next(theorem4.lyapunov_has_fallen(s)), certificates.lyapunov)


def potential_ahead(s: Samples, step: Number) -> Terms:
    """Adds up to φ + step·φ′ + (1 + αL)step²|ẋ|²/2, which is at least φ at x + step·ẋ."""
    z = s.x + step * s.velocity
    yield 1 / 2, Square(z - s.solution)
    yield s.alpha, axioms.tangent(s, z, s.solution)
    yield s.alpha, axioms.parabola(s, z, s.x)


def second_order_converges(s: Samples, proof: Argument) -> None:
    """Proves that the second-order flow converges, from Φ ≥ βφ/2 + μ(β² − μ(1 + αL))|ẋ|²/β.

    For positive a and b, ab/(a + b) is less than both.
    """
    mu, beta, damping = s.mu, s.beta, theorem4.damping(s)
    of_distance, of_speed = beta / 4, mu * damping / beta
    rate, level = (a * b / (a + b) for a, b in ((damping, mu**2), (of_distance, of_speed)))

    def falls(s: Samples) -> Terms:
        yield from certificates.lyapunov(s)
        yield damping - rate, Square(s.velocity)
        yield mu**2 - rate, Square(s.output)

    def bounds_the_distance(s: Samples) -> Terms:
        yield from times(beta / 2, potential_ahead(s, 2 * mu / beta))
        yield from times(beta / 2, bregman_sign(s))
        yield of_distance - level, Square(s.e)
        yield of_speed - level, Square(s.velocity)

    hints = {
        "W is not negative": lambda s: [(1, Square(s.velocity)), (1, Square(s.output))],
        "V falls": falls,
        "V bounds the distance": bounds_the_distance,
    }
    proof.limit("x tends to a solution", theorem4.lyapunov(s), rate, level, hints)


# Theorem 5, and ours beside it.


def lyapunov_has_decayed(s: Samples) -> Inequality:
    V = theorem5.lyapunov(s.e, s.velocity, s.beta, s.mu)
    return at_most("V ≤ V₀ exp(−μt)", V, V.first * exp(-s.mu * s.time))


def second_order_contracts(s: Samples, proof: Argument) -> None:
    decayed = lyapunov_has_decayed(s)
    proof.invariant(decayed, certificates.decay, exponent=-s.mu)
    proof.invariant(
        next(theorem5.has_contracted(s)),
        lambda s: [(1 / s.mu, decayed), (2 * s.beta, Square(s.velocity))],
        exponent=s.mu - s.beta / s.mu,
    )


def integrated_once(s: Samples, proof: Argument) -> None:
    mu, beta, decayed = s.mu, s.beta, lyapunov_has_decayed(s)

    def along(s: Samples) -> Terms:
        rate = theorem5.rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)
        yield from times(2, certificates.second_order_rate(s))
        yield beta**2 - 2 * mu * (1 + beta * mu), Square(s.velocity)
        yield 2 * rate - mu * (beta - mu**2), Square(s.e)

    proof.invariant(decayed, along, exponent=-mu)
    proof.holds("(3.27)", lambda s: [(1, decayed), (2 * mu * beta, Square(s.velocity))])


def second_order_contracts_sharply(s: Samples, proof: Argument) -> None:
    (falls, bound), rate = conclusions.sharply_contracts(s), sharp_second_order.exponent(s.c, s.beta, s.mu)
    ahead = 1 / sharp_second_order.b_squared(s), Square(s.beta * s.e + 2 * s.mu * s.velocity)
    proof.invariant(falls, certificates.sharp_second_order_rate, exponent=-rate)
    proof.holds(bound.label, lambda s: [(1, falls), ahead])


WHOLE = [
    Whole("projection.thm1.feasible", conclusions.stays_inside, stays_inside, MODEL),
    Whole("projection.thm1.descent", conclusions.descends, descends, MODEL),
    Whole("projection.thm1.stationary", conclusions.is_stationary, comes_to_rest, MODEL, before=lambda s: s.value(s.x)),
    Whole("projection.thm2a.monotone", conclusions.approaches, approaches, MODEL),
    Whole("projection.thm2a.converges", conclusions.converges, approaches_a_solution, MODEL),
    Whole("projection.thm2b.converges", conclusions.converges, converges_for_any_step, MODEL),
    Whole("projection.thm2b.rate", conclusions.value_falls_as_one_over_t, value_falls_as_one_over_t, MODEL),
    Whole("projection.bregman-decreases.corrected", conclusions.energy_falls, energy_falls, MODEL),
    Whole("projection.thm3.rate", theorem3.has_contracted, contracts, MODEL),
    Whole("projection.thm3.sharp-rate", sharp_flow.has_contracted, contracts_sharply, MODEL),
    Whole("projection.every-step", every_step.has_fallen, contracts_for_any_step, MODEL),
    Whole("projection.thm4.lyapunov", conclusions.lyapunov_falls, lyapunov_falls, MODEL),
    Whole(
        "projection.thm4.converges",
        conclusions.second_order_converges,
        second_order_converges,
        MODEL,
        narrower="for N = L",
    ),
    Whole("projection.thm5.rate.corrected", conclusions.second_order_contracts, second_order_contracts, MODEL),
    Whole("projection.eq3-27", theorem5.integrated_once, integrated_once, MODEL),
    Whole(
        "projection.thm5.sharp-rate",
        conclusions.sharply_contracts,
        second_order_contracts_sharply,
        MODEL,
        restricted="for the rate alone, without the existence of c and the example that attains ρ",
    ),
]
