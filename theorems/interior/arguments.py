"""Proves this paper's theorems from end to end: from the inequalities at a state to the conclusions."""

from theorems import facts
from theorems.interior import conclusions, estimates, theorem2, theorem3, theorem4
from theorems.interior.common import direction, multiplier_sum, multipliers
from theorems.interior.model import MODEL, in_balls
from theorems.interior.multipliers import ceiling_from_start
from theorems.language.approx import Approx, Quantity, norm, square
from theorems.language.certificate import Argument, Lemma, Square, Terms, Whole, by_squares, times
from theorems.language.inequality import at_most, less
from theorems.language.samples import Samples


def _is_iteration(s: Samples) -> bool:
    return s.process is not None and s.process.method.discrete


def own_projection(s: Samples, z: Approx) -> Terms:
    """Adds up to −|z − π(z)|², for z in Q."""
    yield 1, facts.projection(s.project(z), z, z)


def slows_down(s: Samples) -> Terms:
    """Proves that dg/dt ≤ −g, by (2.13)."""
    yield 1 / s.alpha, in_balls(s, s.alpha, s.output)
    yield 1 / (2 * s.alpha), Square(s.output)


def stays_inside(s: Samples, proof: Argument) -> None:
    along = estimates.strictly_inside if _is_iteration(s) else slows_down
    proof.invariant(less("g(x) < 0", s.constraints(s.x), 0), along, exponent=-1)
    proof.stays_inside(s.x + direction(s))
    proof.holds("x is in Q", lambda s: own_projection(s, s.x))


def has_approached(s: Samples, proof: Argument) -> None:
    proof.invariant(next(conclusions.has_approached(s)), estimates.monotone)


def no_step_recedes(s: Samples, proof: Argument) -> None:
    proof.holds("|x⁺ − x*| ≤ |x − x*|", estimates.no_further)


def flow_converges(s: Samples, proof: Argument) -> None:
    hints = {"W is not negative": lambda s: [(1, Square(s.output))], "V falls": estimates.monotone}
    proof.limit("x tends to a solution", square(s.e), 1, 1, hints)


def below_ceiling(s: Samples) -> Terms:
    """Adds up to `ceiling_from_start` less P, at a feasible x with r ≤ r₀."""
    L, r, r0, change = s.problem.lipschitz, norm(s.e), norm(s.e.first), facts.gradient_change(s)
    slope, far, to_slater = norm(s.gradient(s.x)), norm(s.x - s.problem.slater), s.problem.slater - s.solution
    steepest, depth = norm(s.gradient(s.solution)) + L * r0, -s.constraints(s.problem.slater).max()
    nearer = by_squares(r, r0, [(1, at_most("r² ≤ r₀²", square(s.e), square(s.e.first)))])
    lipschitz = [(1, facts.two_points(s)), (L + s.problem.strong_convexity, facts.at_most_lipschitz(s))]
    weight = (3 * far + s.alpha / 4 * (steepest + slope)) / depth
    yield from estimates.bounded(s)
    yield weight, facts.triangle(change, -s.gradient(s.solution))
    yield weight, by_squares(norm(change), L * r, lipschitz)
    yield weight * L + 3 * steepest / depth, nearer
    yield 3 * steepest / depth, facts.triangle(s.e, to_slater)


def iteration_converges(s: Samples, proof: Argument) -> None:
    """Proves that the iteration converges, once `stays_inside` is proved.

    The multipliers are bounded, so (A2.5) holds with one constant at every step.
    """
    nearer = at_most("r² ≤ r₀²", square(s.e), square(s.e.first))
    proof.invariant(nearer, lambda s: [*estimates.monotone(s), (1, nearer)])
    gain = (1 - s.alpha * s.problem.lipschitz / 2) / (1 + ceiling_from_start(s))

    def falls(s: Samples) -> Terms:
        yield from estimates.approach(s)
        yield from times(gain / (1 + multiplier_sum(s)) * square(direction(s)), below_ceiling(s))

    hints = {"W is not negative": lambda s: [(1, Square(direction(s)))], "V falls": falls}
    proof.limit("x tends to a solution", square(s.e), gain, 1, hints)


def converges(s: Samples, proof: Argument) -> None:
    stays_inside(s, proof)
    (iteration_converges if _is_iteration(s) else flow_converges)(s, proof)


def starts_well(s: Samples, proof: Argument) -> None:
    converges(s, proof)
    proof.holds("the new point is strictly feasible", estimates.strictly_inside)
    proof.holds("the new point is in Q", lambda s: own_projection(s, s.x + direction(s)))


def with_bound(s: Samples, gain: Quantity) -> Terms:
    """Adds up to gain·r²·(1/(1 + P) − 1/(1 + ΣCᵢ))."""
    C, p = conclusions.bound(s), multipliers(s)
    margin = Lemma(at_most("P ≤ ΣCᵢ", p.sum(), C.sum()), [(C - p, Square(1))])
    yield gain / (1 + p.sum()) / (1 + C.sum()) * square(s.e), margin


def decays(s: Samples, proof: Argument) -> None:
    def falls(s: Samples) -> Terms:
        yield from estimates.rate(s)
        yield from with_bound(s, theorem2.rate(s, s.alpha, 0))

    _, envelope = conclusions.decays(s)
    proof.holds("(A1.20)", falls)
    proof.invariant(envelope, falls, exponent=-theorem2.rate(s, s.alpha, conclusions.bound(s).sum()))


def contracts(s: Samples, proof: Argument) -> None:
    def falls(s: Samples) -> Terms:
        yield from estimates.ratio(s)
        yield from with_bound(s, 1 - theorem4.ratio(s, s.alpha, 0))

    (_, envelope), q = conclusions.contracts(s), theorem4.ratio(s, s.alpha, conclusions.bound(s).sum())
    proof.holds("(A2.8)", falls)
    proof.invariant(envelope, lambda s: [*falls(s), (q, envelope)])


_EXISTS = "given that the flow exists"
"""The claim says that the flow is defined. The kernel takes that for granted of every flow, so it cannot prove it."""

WHOLE = [
    Whole("interior.thm1.interior", conclusions.stays_inside, stays_inside, MODEL),
    Whole("interior.thm1.monotone", conclusions.has_approached, has_approached, MODEL),
    Whole("interior.thm1.converges", conclusions.converges, converges, MODEL),
    Whole("interior.thm1.any-start.corrected", conclusions.starts_well, starts_well, MODEL, restricted=_EXISTS),
    Whole("interior.thm2.rate.corrected", conclusions.decays, decays, MODEL, conclusions.bound),
    Whole("interior.thm3.interior", conclusions.stays_inside, stays_inside, MODEL),
    Whole("interior.thm3.monotone", theorem3.approaches, no_step_recedes, MODEL),
    Whole("interior.thm3.converges", conclusions.converges, converges, MODEL),
    Whole("interior.thm3.any-start.corrected", conclusions.starts_well, starts_well, MODEL),
    Whole("interior.thm4.rate", conclusions.contracts, contracts, MODEL, conclusions.bound),
]
