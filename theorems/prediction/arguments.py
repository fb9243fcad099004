"""Proves this paper's theorems from end to end: from the inequalities at a state to the conclusions."""

from methods.prediction import IMPLICIT_STEP
from theorems import facts
from theorems.language.approx import Quantity, minimum, norm, square
from theorems.language.certificate import Argument, Lemma, Proof, Square, Terms, Whole, by_squares, times
from theorems.language.inequality import at_most
from theorems.language.samples import Samples
from theorems.prediction import conclusions, estimates, sharp_prediction, theorem2
from theorems.prediction.common import margin, prediction
from theorems.prediction.horizons import capture_radius
from theorems.prediction.model import MODEL


def ordered(small: Quantity, large: Quantity) -> Lemma:
    """Returns the lemma small ≤ large, where a premise gives the inequality between their squares."""
    return by_squares(small, large, [(1, at_most("the premise", small**2, large**2))])


def knowing(lemma: Lemma, terms: Terms) -> Terms:
    """Proves the lemma first, since the signs of the terms' multipliers rest on it."""
    yield 0, lemma
    yield from terms


def is_captured(s: Samples, proof: Argument) -> None:
    """Proves that the prediction arrives in a finite time.

    Outside the radius ρ, r² falls at least at the speed 2(1 − αL)ρ².
    """
    r, rho, slowest = norm(s.e), capture_radius(s.problem, s.alpha), 1 - s.alpha * s.problem.lipschitz

    def falls(s: Samples) -> Terms:
        yield from times(2, estimates.closes_in(s))
        yield 2 * (minimum(rho, slowest * r) * r - slowest * rho**2), Square(1)

    hints = {
        "V falls": lambda s: knowing(ordered(rho, r), falls(s)),
        "V has arrived": lambda s: knowing(ordered(r, rho), estimates.prediction_arrives(s)),
    }
    proof.limit("ū = v*", square(s.e), 2 * slowest * rho**2, rho**2, hints)


def implicit_arrives(s: Samples) -> Terms:
    """Adds up to −n², for r ≤ αγ."""
    new, r, gain = estimates.ahead(s), norm(s.e), s.alpha * s.problem.sharpness
    yield from estimates.projected(s, new, new)
    yield norm(new - s.solution), ordered(r, gain)


def implicit_is_captured(s: Samples, proof: Argument) -> None:
    """Proves that the implicit flow arrives in a finite time: outside the radius αγ, r falls at the speed αγ or
    more.
    """
    r, gain = norm(s.e), s.alpha * s.problem.sharpness

    def falls(s: Samples) -> Terms:
        yield 2 * gain, ordered(gain, r)
        yield from times(2 * r, estimates.implicit_closes_in(s))
        yield 2, facts.cauchy_schwarz(s.e, s.e + s.output)

    proof.limit("v + v̇ = v*", square(s.e), 2 * gain**2, gain**2, {"V falls": falls, "V has arrived": implicit_arrives})


def lands(s: Samples, proof: Argument) -> None:
    """Proves that an iteration ends at v*.

    Outside a radius ρ, each step takes a fixed fraction of ρ² off r². Within it, the step ends at v*.
    """
    r, n = norm(s.e), norm(s.output - s.solution)
    if s.process and s.process.method is IMPLICIT_STEP:
        rho, factor, arrives = s.alpha * s.problem.sharpness, 1, implicit_arrives

        def falls(s: Samples) -> Terms:
            yield 2 * rho, ordered(rho, r)
            yield from times(r - rho + n, estimates.implicit_closes_in(s))
    else:
        rho, factor = capture_radius(s.problem, s.alpha), 1 - (s.alpha * s.problem.lipschitz) ** 2

        def arrives(s: Samples) -> Terms:
            return knowing(ordered(r, rho), estimates.arrives(s))

        def falls(s: Samples) -> Terms:
            return knowing(ordered(rho, r), estimates.step_gains(s))

    hints = {"V falls": falls, "V has arrived": arrives, "V stays": lambda s: [*arrives(s), (1, Square(rho))]}
    proof.limit("v⁺ = v*", square(s.e), factor * rho**2, rho**2, hints)


def contracts(s: Samples, proof: Argument, estimate: Proof = estimates.rate) -> None:
    def along(s: Samples) -> Terms:
        yield from times(2, estimate(s))
        yield 1, Square(s.output)

    proof.invariant(next(theorem2.has_contracted(s)), along, exponent=-2 * theorem2.rate(s))


def implicit_contracts(s: Samples, proof: Argument) -> None:
    contracts(s, proof, estimates.implicit_rate)


def contracts_sharply(s: Samples, proof: Argument) -> None:
    rate = sharp_prediction.rate(s.alpha, s.problem.lipschitz, s.problem.growth)
    envelope = next(sharp_prediction.has_contracted(s))
    proof.invariant(envelope, lambda s: times(2, estimates.sharp_rate(s)), exponent=-2 * rate)


def approach(s: Samples, *, velocity: int, miss: int) -> Terms:
    """Adds up to twice (5.9), and gives back these multiples of its |v̇|² and its 2d|ū − v|²."""
    yield from times(2, estimates.approach(s, s.solution))
    yield velocity, Square(s.output)
    yield miss * 2 * margin(s), Square(prediction(s) - s.x)


def has_approached(s: Samples, proof: Argument) -> None:
    proof.invariant(next(conclusions.has_approached(s)), lambda s: approach(s, velocity=0, miss=1))


def converges(s: Samples, proof: Argument) -> None:
    hints = {
        "W is not negative": lambda s: [(1, Square(prediction(s) - s.x))],
        "V falls": lambda s: approach(s, velocity=1, miss=0),
    }
    proof.limit("v tends to a solution", square(s.e), 2 * margin(s), 1, hints)


def converges_from_inside(s: Samples, proof: Argument) -> None:
    proof.stays_inside(s.x + s.output)
    proof.holds("the distance from a solution falls", lambda s: approach(s, velocity=1, miss=1))
    converges(s, proof)


def implicit_converges(s: Samples, proof: Argument) -> None:
    def falls(s: Samples) -> Terms:
        return times(2, estimates.implicit_approach(s))

    proof.holds("the distance from a solution falls", lambda s: [*falls(s), (2, Square(s.output))])
    hints = {"W is not negative": lambda s: [(1, Square(s.output))], "V falls": falls}
    proof.limit("v tends to a solution", square(s.e), 2, 1, hints)


WHOLE = [
    Whole("prediction.thm1.finite-time", conclusions.prediction_arrives, is_captured, MODEL),
    Whole("prediction.thm1.implicit", conclusions.implicit_prediction_arrives, implicit_is_captured, MODEL),
    Whole("prediction.thm1.iteration", conclusions.lands, lands, MODEL),
    Whole("prediction.thm2.rate", theorem2.has_contracted, contracts, MODEL),
    Whole("prediction.thm2.implicit", theorem2.has_contracted, implicit_contracts, MODEL),
    Whole("prediction.thm2.sharp-rate", sharp_prediction.has_contracted, contracts_sharply, MODEL),
    Whole("prediction.thm3.monotone", conclusions.has_approached, has_approached, MODEL),
    Whole("prediction.thm3.converges", conclusions.converges, converges, MODEL),
    Whole("prediction.thm3.implicit", conclusions.implicit_converges_monotonically, implicit_converges, MODEL),
    Whole("prediction.thm3.any-start.corrected", conclusions.converges_monotonically, converges_from_inside, MODEL),
]
