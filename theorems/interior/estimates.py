"""Proves the inequalities behind the four theorems. A step `alpha`, where given, replaces the instance's own."""

from generators.numerics.precise import Number
from theorems import axioms, facts
from theorems.facts import gradient_change
from theorems.interior import theorem2, theorem4
from theorems.interior.common import at_solution, direction, multiplier_sum, multipliers
from theorems.interior.model import force, in_balls, slackness
from theorems.language.approx import Quantity, approx, minimum, norm, sqrt, surely_below
from theorems.language.certificate import Square, Term, Terms, by_squares, either, times
from theorems.language.inequality import at_most
from theorems.language.samples import Samples
from theorems.language.shared import squares


def move(s: Samples, alpha: Quantity = None) -> tuple[Quantity, Quantity, Quantity]:
    """Returns the step α, the direction d, and the multipliers p."""
    if alpha is None:
        return s.alpha, direction(s), multipliers(s)
    result = s.result(s.x, alpha=alpha)
    return alpha, result - s.x if s.process and s.process.method.discrete else result, multipliers(s, alpha)


def subproblem(s: Samples, z: Number, alpha: Quantity = None) -> Terms:
    """Cites (2.14) and (2.15), for z = x + y in Q.

    Adds up to ⟨(1 + P)d + α∇f, y⟩ − (1 + P/2)|d|² − α⟨∇f, d⟩ + α⟨p, g(x) + ∇g(x)y⟩.
    """
    alpha, d, p = move(s, alpha)
    yield 1, facts.optimality(force(s, alpha, d, p), s.x + d, z)
    yield 1, slackness(s, alpha, d, p)


def inside(s: Samples, alpha: Quantity = None) -> Terms:
    """Proves (2.19) and (3.9), which bound the constraints at x + d."""
    alpha, d, _ = move(s, alpha)
    yield 1, axioms.below_parabola(s, s.x, d)
    yield 1 / alpha, in_balls(s, alpha, d)


def own_tangent(s: Samples) -> Terms:
    """Proves the first part of (A1.7), from the constraints' tangents at x."""
    yield multipliers(s), axioms.above_tangent(s, s.x, s.solution)
    yield 1 / s.alpha, slackness(s, *move(s))


def feasible_solution(s: Samples) -> Terms:
    """Proves the second part of (A1.7), from the feasibility of x*."""
    yield multipliers(s), axioms.is_feasible(s)


def planted_multipliers(s: Samples) -> Terms:
    """Proves (A1.8), from the constraints' tangents at x* and their bounds at x + d."""
    yield from facts.planted_tangent(s, s.x + direction(s))
    yield from times(s.problem.multipliers, inside(s))


def summed(s: Samples, alpha: Quantity = None) -> Terms:
    """Combines (A1.6) with (A1.7) and (A1.8). Adds up to −(1 + P)⟨d, e⟩ − (1 + P/2)|d|² − α⟨Δ, e + d⟩."""
    (step, d, p), planted = move(s, alpha), s.problem.multipliers
    yield from subproblem(s, s.solution, alpha)
    yield from times(step, facts.feasible_solution(s, s.x, p))
    yield from times(step, facts.kuhn_tucker(s, s.x + d))
    yield from times(step * planted, inside(s, alpha))
    yield planted * (1 - step * s.problem.constraint_lipschitz) / 2, Square(d)


def approach(s: Samples) -> Terms:
    """Proves (A1.14), which for the iteration is (A2.5) with its ½."""
    factor = 2 / (1 + multiplier_sum(s))
    yield from times(factor, summed(s))
    yield factor * s.alpha, facts.three_points(s, s.x, s.x + direction(s), s.solution)


def monotone(s: Samples) -> Terms:
    yield from approach(s)
    yield (1 - s.alpha * s.problem.lipschitz / 2) / (1 + multiplier_sum(s)), Square(direction(s))


def no_further(s: Samples) -> Terms:
    yield 1, by_squares(norm(s.output - s.solution), norm(s.e), monotone(s))


def contraction(s: Samples, k: Number, alpha: Quantity = None) -> Terms:
    """Adds up to −2⟨d, e⟩ − (2 + P − 1/(2k))|d|²/(1 + P) − 2αc(1 − kαc)r²/(1 + P), for the c of `facts.curvature`."""
    step, d, p = move(s, alpha)
    factor = 2 / (1 + p.sum())
    yield from times(factor, summed(s, alpha))
    yield from times(factor, facts.curvature(s, step, k))
    yield factor * k, Square(d / (2 * k) + step * gradient_change(s))


def rate(s: Samples, alpha: Quantity = None) -> Terms:
    _, d, p = move(s, alpha)
    yield from contraction(s, 1 / 4, alpha)
    yield p.sum() / (1 + p.sum()), Square(d)


def longer_steps(s: Samples) -> Terms:
    """Proves (A1.19). `facts.curvature` takes the lesser of the two rates, so the last multiplier is 0."""
    P, L, ell = multiplier_sum(s), s.problem.lipschitz, s.problem.strong_convexity
    k = 1 / (4 + 2 * P)
    yield from contraction(s, k)
    low, high = (s.alpha * c * (2 - s.alpha * c / (2 + P)) for c in (ell, L))
    at_low, at_high = ([((chosen - minimum(low, high)) / (1 + P), Square(s.e))] for chosen in (low, high))
    yield from either(surely_below(0, 1 - k * s.alpha * (L + ell)), at_low, at_high)


def no_better_rate(s: Samples) -> Terms:
    """Proves that no step has a better rate than the best one. The sign of the multiplier is the whole proof."""
    P = multiplier_sum(s, theorem2.best_step(s))
    yield theorem2.best_rate(s) / (1 + P) - theorem2.rate(s, s.alpha, P), Square(1)


def ratio(s: Samples, alpha: Quantity = None) -> Terms:
    yield from contraction(s, 1 / 2, alpha)


def no_better_ratio(s: Samples) -> Terms:
    best = theorem4.best_step(s)
    P = multiplier_sum(s, best)
    yield theorem4.ratio(s, s.alpha, P) - theorem4.ratio(s, best, P), Square(1)


def descent(s: Samples) -> Terms:
    """Adds up to −(1 + P/2)|d|² − α⟨∇f(x), d⟩, at a feasible x."""
    yield from subproblem(s, s.x)
    yield s.alpha * multipliers(s), at_most("x is feasible", s.constraints(s.x), 0)


def solution_is_equilibrium(s: Samples) -> Terms:
    s = at_solution(s)
    (alpha, d, p), planted = move(s), s.problem.multipliers
    yield from descent(s)
    yield alpha, facts.stationary(s, s.x + d)
    yield alpha, axioms.slackness(s)
    yield planted, in_balls(s, alpha, d)
    yield p / 2, Square(d)
    yield planted / 2, Square(d)


def bounded(s: Samples) -> Terms:
    """Proves the bound on the multipliers: first (1 + P/2)|d| ≤ αG, and then (2.15) at the Slater point."""
    (alpha, d, p), slope, c = move(s), s.gradient(s.x), approx(s.problem.slater)
    P, g, far = p.sum(), s.constraints(c), norm(s.x - c)
    k = 1 + P / 2
    short = by_squares(
        k * norm(d), alpha * norm(slope), [*times(2 * k, descent(s)), (1, Square(k * d + alpha * slope))]
    )

    def times_depth() -> Terms:
        yield from subproblem(s, c)
        yield alpha * p, axioms.above_tangent(s, s.x, c)
        yield alpha * p, at_most("no constraint is above the greatest", g, g.max())
        yield 1 + P, facts.cauchy_schwarz(d, c - s.x)
        yield alpha, facts.cauchy_schwarz(slope, c - s.x)
        yield 2 * far, short
        yield far * norm(d), Square(1)
        yield 1, Square(d + alpha / 2 * slope)
        yield P / 2, Square(d)

    yield from times(-1 / (alpha * g.max()), times_depth())


def lengths(s: Samples) -> Quantity:
    """Returns the lengths |∇gᵢ(x)|."""
    return sqrt(squares(s, s.jacobian(s.x)))


def has_radii(s: Samples) -> Terms:
    """Proves that no ball's squared radius is negative, since neither part of the multiplier is."""
    yield s.alpha * squares(s, s.jacobian(s.x)) - 2 * s.constraints(s.x), Square(1)


def strictly_inside(s: Samples) -> Terms:
    """Proves that the new point is strictly feasible: by (2.19) if the state moves, and otherwise since g(x) < 0."""
    d, L = direction(s), s.problem.constraint_lipschitz
    speed = norm(d)
    stays: list[Term] = [
        (1, axioms.below_parabola(s, s.x, d)),
        (1, by_squares(s.jacobian(s.x) @ d, lengths(s) * speed, [(1, Square(s.jacobian(s.x), d))])),
        (-speed * (lengths(s) + speed / (2 * s.alpha)), Square(1)),
        (-s.constraints(s.x), Square(1)),
    ]
    yield from either(surely_below(0, speed), inside(s), stays)
    yield (1 / s.alpha - L) / 2, Square(speed)
