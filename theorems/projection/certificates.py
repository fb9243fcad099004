"""Proves this paper's inequalities, and lists their worst cases."""

from generators.numerics.precise import Number
from methods import projection
from theorems import axioms, facts
from theorems.classes.smooth_convex import SmoothConvex
from theorems.facts import gradient_change, identity
from theorems.language.approx import Quantity, norm, sqrt, square
from theorems.language.certificate import (
    EXAMPLE,
    SPECTRAL,
    TRAJECTORIES,
    Certificate,
    Lemma,
    Square,
    Term,
    Terms,
    by_squares,
    times,
)
from theorems.language.inequality import Inequality, at_most, equal, less
from theorems.language.model import Cited
from theorems.language.samples import Samples
from theorems.projection import every_step, sharp_second_order, theorem2, theorem3, theorem5
from theorems.projection.model import MODEL, hessian_bound, hessian_norm
from theorems.sweep import Sweep


def displacement(s: Samples) -> Quantity:
    """Returns the step d, from x to the projection: ẋ, or μẍ + βẋ."""
    return s.output if len(s.state) == 1 else s.mu * s.output + s.beta * s.velocity


def projected(s: Samples, d: Number, alpha: Number, z: Number) -> Cited:
    """Cites the projection's inequality, (2.7) or (3.4)."""
    return facts.projection(s.x + d, s.x - alpha * s.gradient(s.x), z)


def both_inequalities(s: Samples, d: Number, alpha: Number, solution: Number) -> Terms:
    """Adds up to −⟨d + αΔ, e + d⟩."""
    yield 1, projected(s, d, alpha, solution)
    yield alpha, facts.optimality(s.gradient(solution), solution, s.x + d)


def summed(s: Samples) -> Terms:
    yield from both_inequalities(s, displacement(s), s.alpha, s.solution)


def descent(s: Samples) -> Terms:
    yield 1 / s.alpha, projected(s, s.output, s.alpha, s.x)


def first_of_chain(s: Samples) -> Terms:
    yield 1, projected(s, s.output, s.alpha, s.solution)


def approach(s: Samples, solution: Number) -> Terms:
    yield from both_inequalities(s, s.output, s.alpha, solution)
    yield s.alpha, facts.three_points(s, s.x, s.x + s.output, solution)


def approach_planted(s: Samples) -> Terms:
    yield from approach(s, s.solution)


def approach_another(s: Samples) -> Terms:
    yield from approach(s, s.apply(s.problem.nearest_solution, s.z, steepness=1))


def energy(s: Samples) -> Terms:
    yield from summed(s)
    yield s.alpha, facts.monotone(s)


def speed_bounds_the_gap(s: Samples) -> Terms:
    yield 1, axioms.tangent(s, s.solution, s.x)
    yield from times(1 / s.alpha, first_of_chain(s))
    yield 1, facts.cauchy_schwarz(-s.output, theorem2.lever(s))


def gap_falls_by_its_square(s: Samples) -> Terms:
    gap, C = s.value(s.x) - s.value(s.solution), norm(theorem2.lever(s))
    optimal = facts.optimality(s.gradient(s.solution), s.solution, s.x)
    yield 0, Lemma(at_most("f(x) ≥ f*", 0, gap), [(1, axioms.tangent(s, s.x, s.solution)), (1, optimal)])
    yield from times(s.alpha * C**2, descent(s))
    yield from times(C * norm(s.output) + gap, speed_bounds_the_gap(s))


def contraction(s: Samples, velocity: Number, alpha: Number) -> Terms:
    yield from both_inequalities(s, velocity, alpha, s.solution)
    yield from facts.curvature(s, alpha, 1 / 4)
    yield 1, Square(velocity + alpha / 2 * gradient_change(s))


def rate(s: Samples) -> Terms:
    yield from contraction(s, s.output, s.alpha)


def no_better_step(s: Samples) -> Terms:
    """Proves that no step has a better rate than 4/(L + ℓ). The sign of the multiplier is the whole proof."""
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    yield theorem3.rate(4 / (L + ell), L, ell) - theorem3.rate(s.alpha, L, ell), Square(1)


def best_rate(s: Samples) -> Terms:
    best = 4 / (s.problem.lipschitz + s.problem.strong_convexity)
    yield from contraction(s, s.result(s.x, alpha=best), best)


def sharp_rate(s: Samples) -> Terms:
    alpha, L, ell = _constants(s)
    pull, change = alpha * ell, alpha * gradient_change(s)
    y, delta = s.output + pull * s.e, change - pull * s.e
    if alpha * (L + 3 * ell) > 4:
        over = alpha * (L + ell) / 2 - 1
        yield from times(1 / over, summed(s))
        yield alpha**2 / (4 * over), facts.two_points(s)
        yield 1 / over, Square(s.e + s.output + (change - (1 + over) * s.e) / 2)
    elif pull < 1:
        yield from times(1 / (1 - pull), summed(s))
        yield alpha**2 / (4 - 4 * pull), facts.two_points(s)
        yield alpha * (4 - alpha * (L + 3 * ell)) / (4 - 4 * pull), facts.strongly_monotone(s)
        yield 1 / (1 - pull), Square(y + delta / 2)
    else:  # αℓ = αL = 1, so that y = 0
        terms: list[Term] = [*times(2, summed(s)), (alpha**2, facts.two_points(s)), (1, Square(y + delta))]
        terms += [(2 * ((y + delta) @ s.e), equal("αℓ = 1 in this case", pull, 1))]
        terms += [(delta @ s.e, equal("L = ℓ in this case", alpha * L, pull))]
        yield 1, facts.cauchy_schwarz(y, s.e)
        yield norm(s.e), by_squares(norm(y), 0, terms)


def pull_bounds_potential(s: Samples) -> Terms:
    """Proves that α⟨Δ, e⟩ ≥ min(1, αℓ)φ. Strong convexity gives ⟨Δ, e⟩ ≥ D + ℓr²/2, and convexity gives D ≥ 0."""
    alpha, _, ell = _constants(s)
    factor = every_step.exponent(alpha, ell)
    yield alpha, axioms.strong_tangent(s, s.solution, s.x)
    yield alpha * (1 - factor), axioms.tangent(s, s.x, s.solution)
    yield (alpha * ell - factor) / 2, Square(s.e)


def second_order_signs(s: Samples) -> Terms:
    """Shows that c < 1 and μ(1 − c) < b², and adds up to 0."""
    b2, margin = sharp_second_order.b_squared(s), less("the condition on c", 0, sharp_second_order.margin(s))
    rest = (b2 * (s.alpha * s.problem.lipschitz - s.c), Square(1))
    yield 0, Lemma(less("c < 1", s.c, 1), times(1 / (4 * b2), iter([(1, margin), (4 * s.mu, Square(1 - s.c)), rest])))
    yield 0, Lemma(less("μ(1 − c) < b²", s.mu * (1 - s.c), b2), times(1 / (4 - 4 * s.c), iter([(1, margin), rest])))


def sharp_second_order_rate(s: Samples) -> Terms:
    yield from second_order_signs(s)
    (alpha, _, ell), c, b2 = _constants(s), s.c, sharp_second_order.b_squared(s)
    b, spare = sqrt(b2), b2 - s.mu * (1 - c)
    y, delta = displacement(s) + c * s.e, alpha * gradient_change(s) - c * s.e
    weight, theta, unused = 4 / (b * (1 - c)), b2 / (4 * spare), alpha * ell - c
    rest = sharp_second_order.margin(s) / (4 * spare)
    yield from times(weight, summed(s))
    yield weight * theta * alpha**2, facts.two_points(s)
    yield weight * theta * unused * alpha, facts.at_most_lipschitz(s)
    yield weight * rest * alpha, facts.strongly_monotone(s)
    yield weight * rest * unused, Square(s.e)
    yield weight * theta, Square(delta + y / (2 * theta))
    yield 4 * s.mu / (b * b2), Square(y - b * (s.velocity + sharp_second_order.exponent(c, s.beta, s.mu) / 2 * s.e))


def lyapunov(s: Samples) -> Terms:
    yield from energy(s)
    yield s.mu * s.alpha, hessian_bound(s, s.x, s.velocity)


def lyapunov_for_any_bound(s: Samples) -> Terms:
    yield from energy(s)
    yield s.mu * s.alpha, hessian_norm(s, s.velocity)


def second_order_rate(s: Samples) -> Terms:
    pull = s.alpha * gradient_change(s)
    yield from summed(s)
    yield from facts.curvature(s, s.alpha, 3 / 4)
    yield 1, Square(s.mu * s.output + pull / 2)
    yield 1 / 2, Square(s.beta * s.velocity + pull)


def decay(s: Samples) -> Terms:
    """Proves (3.23), and (3.26) from the conditions on μ and β. Here a³ − b³ = (s − μ³)²(8s + μ³) + μ³(27s² − β³)."""
    mu, beta, rate = s.mu, s.beta, theorem5.rate(*_constants(s))
    yield from times(2, second_order_rate(s))
    yield square(s.velocity), at_most("the theorem's condition on μ", 2 * mu * (1 + beta * mu), beta**2)
    a, b = 2 * rate + mu**3, mu * beta
    yield 0, Lemma(less("a² + ab + b² > 0", 0, a**2 + a * b + b**2), [(1, Square(a + b / 2)), (3 / 4, Square(b))])
    factor = 1 / (a**2 + a * b + b**2)
    yield factor * mu**3 * square(s.e), at_most("the theorem's condition on β", beta**3, 27 * rate**2)
    yield factor * (8 * rate + mu**3), Square((rate - mu**3) * s.e)


def three_points(s: Samples) -> Terms:
    yield from facts.between_bounds(s, s.x1, s.x3, (s.x2 - s.x1) / 2)


def two_points(s: Samples) -> Terms:
    """Proves the two-point inequality.

    f − ℓ|x|²/2 is convex, with the curvature L − ℓ at most. If that is 0, its gradient is constant.
    """
    ell, d = s.problem.strong_convexity, s.x1 - s.x2
    margin, change = s.problem.lipschitz - ell, s.gradient(s.x1) - s.gradient(s.x2) - ell * d

    def bounds(a: Number) -> Terms:
        return facts.between_bounds(s, s.x1, s.x2, a, axioms.strong_tangent)

    if margin > 0:
        yield from times(margin, bounds(-change / margin))
    else:
        yield from bounds(-change / 2)
        yield from bounds(-d)
        yield -margin, Square(change / 2 - d)


_PROOFS = {
    "eq2-12": [three_points],
    "eq2-27": [two_points],
    "thm1.descent": [descent],
    "thm2a.monotone": [approach_planted, approach_another],
    "eq2-17.corrected": [energy],
    "eq2-19.corrected": [first_of_chain],
    "thm2b.descent.corrected": [descent],
    "eq2-21": [speed_bounds_the_gap],
    "eq2-22": [gap_falls_by_its_square],
    "thm3.rate": [rate],
    "thm3.best-step": [identity, no_better_step, best_rate],
    "thm3.sharp-rate": [sharp_rate],
    "every-step": [summed, pull_bounds_potential],
    "thm5.sharp-rate": [sharp_second_order_rate],
    "eq3-6": [summed],
    "thm4.lyapunov": [lyapunov],
    "eq3-11": [lyapunov_for_any_bound],
    "eq3-23": [second_order_rate],
    "thm5.rate.corrected": [decay],
}
CERTIFICATES = [Certificate(f"projection.{name}", proofs, MODEL) for name, proofs in _PROOFS.items()]

UNPROVED = {
    TRAJECTORIES: ["projection.eq3-13"],
    EXAMPLE: ["projection.thm3.sharp-rate.attained"],
    SPECTRAL: ["projection.iteration.converges.corrected"],
    "At a state t is 0, where it follows from the choice of its constant.": ["projection.eq3-28.corrected"],
    "Its parameters are computed in floats, with a power of ⅔.": ["projection.second-order.faster"],
}


def _margin(inequality: Inequality) -> Quantity:
    return inequality.rhs - inequality.lhs


def _constants(s: Samples) -> tuple[Number, Number, Number]:
    return s.alpha, s.problem.lipschitz, s.problem.strong_convexity


SWEEPS = [
    Sweep(
        SmoothConvex(kappa=10, on_set=True),
        projection.FLOW,
        lambda s: -(s.e @ s.output),
        {"projection.thm3.rate": lambda s: theorem3.rate(*_constants(s))},
        quantity="−⟨e, ẋ⟩/r²",
        steps=[0.5, 2, 3, 3.6, 3.9, 4, 4.4, 5, 6, 8],
        constants={"strong_convexity": 0.1},
        caption="The rate at which $r$ falls, for $ℓ/L = 0.1$: the paper's $s(α)$, which is negative past $α L = 4$; "
        "the worst case over every function, set and dimension; and the slowest rate on each of some problems.",
    ),
    Sweep(
        SmoothConvex(on_set=True),
        projection.FLOW,
        lambda s: _margin(next(theorem2.energy_falls_as_printed(s))),
        {"projection.eq2-17": lambda s: 0},
        quantity="room in (2.17), over r²",
        steps=[2, 6, 8, 9, 12, 16],
        constants={"strong_convexity": 0},
        caption="By how much (2.17) holds as printed: the worst case over every convex function, set and dimension, "
        "and the least room on each of some problems. It fails where that is negative.",
    ),
    Sweep(
        SmoothConvex(kappa=10, on_set=True),
        projection.SECOND_ORDER_FLOW,
        lambda s: next(theorem5.differential_inequality(s)).rhs,
        {"projection.eq3-23": lambda s: theorem5.rate(*_constants(s))},
        quantity="the greatest s in (3.23)",
        steps=[0.3, 0.8, 1.2, 4 / 3, 1.6, 2],
        constants={"strong_convexity": 0.1, "beta": 2, "mu": 1},
        caption="The constant $s(α)$ of Theorem 5, for $ℓ/L = 0.1$: the paper's; the greatest for which (3.23) holds "
        "for every function, set and dimension; and the least on each of some problems. The worst case does not "
        "depend on $β$ and $μ$.",
    ),
]
