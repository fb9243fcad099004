"""Proves the inequalities behind the three theorems.

For Theorem 1, m = |ū − v*|, n = |v + v̇ − v*|, q = |ū − v| and c = αL.
"""

from methods.prediction import IMPLICIT_STEP
from theorems import facts
from theorems.language.approx import Approx, maximum, minimum, norm
from theorems.language.certificate import Lemma, Square, Term, Terms, by_squares, times
from theorems.language.model import Cited
from theorems.language.samples import Samples
from theorems.prediction.common import margin, prediction
from theorems.prediction.horizons import capture_radius
from theorems.prediction.model import convex, lipschitz, quadratic, sharp, stable


def ahead(s: Samples) -> Approx:
    """Returns the new point: v + v̇ for a flow, and v⁺ for an iteration."""
    return s.output if s.process and s.process.method.discrete else s.x + s.output


def corrected(s: Samples, u: Approx, z: Approx) -> Cited:
    """Cites the projection's inequality (5.1), for the flow that reads F at u."""
    return facts.projection(ahead(s), s.x - s.alpha * s.operator(u), z)


def predicted(s: Samples, z: Approx) -> Cited:
    """Cites the prediction's inequality (5.2)."""
    return facts.projection(prediction(s), s.x - s.alpha * s.operator(s.x), z)


def estimate(s: Samples, solution: Approx) -> Terms:
    """Proves the estimate (5.8)."""
    u, new = prediction(s), s.x + s.output
    yield 1, corrected(s, u, solution)
    yield 1, predicted(s, new)
    yield s.alpha, convex(s, u, solution)
    yield s.alpha**2 / 2, lipschitz(s, u, s.x)
    yield 1 / 2, Square(new - u + s.alpha * (s.operator(u) - s.operator(s.x)))
    yield 1 / 2, Square(s.alpha * s.problem.lipschitz * (u - s.x))


def approach(s: Samples, solution: Approx) -> Terms:
    yield from estimate(s, solution)
    yield s.alpha, stable(s, prediction(s), solution)


def growth(s: Samples, u: Approx) -> Terms:
    """Adds up to α·gap + d|u − v|² − s(α)r²."""
    pull, d = s.alpha * s.problem.growth, margin(s)
    yield s.alpha, quadratic(s, u)
    yield d + pull, Square(u - s.x + pull / (d + pull) * s.e)


def rate(s: Samples) -> Terms:
    yield from estimate(s, s.solution)
    yield from growth(s, prediction(s))


def sharp_rate(s: Samples) -> Terms:
    u, new, a, pull = prediction(s), ahead(s), s.alpha * s.problem.lipschitz, s.alpha * s.problem.growth
    yield 1, corrected(s, u, s.solution)
    yield 1 / a - 1, corrected(s, u, u)
    yield 1 / a, predicted(s, new)
    yield s.alpha, convex(s, u, s.solution)
    yield s.alpha, quadratic(s, u)
    yield s.alpha**2 / (2 * a), lipschitz(s, u, s.x)
    yield 1 / (2 * a), Square(new - u + s.alpha * (s.operator(u) - s.operator(s.x)))
    yield 1 / (2 * a), Square(new - u - a * (s.x - u))
    yield 1 - a + pull, Square(u - s.x + pull / (1 - a + pull) * s.e)


def implicit_estimate(s: Samples) -> Terms:
    """Adds up to −⟨v̇, e + v̇⟩ − α·gap."""
    yield 1, corrected(s, s.x + s.output, s.solution)
    yield s.alpha, convex(s, s.x + s.output, s.solution)


def implicit_approach(s: Samples) -> Terms:
    yield from implicit_estimate(s)
    yield s.alpha, stable(s, s.x + s.output, s.solution)


def implicit_rate(s: Samples) -> Terms:
    yield from implicit_estimate(s)
    yield from growth(s, s.x + s.output)
    yield 1, Square(s.alpha * s.problem.lipschitz * s.output)


def lipschitz_in_norms(s: Samples, v: Approx, w: Approx) -> Lemma:
    change = s.operator(v) - s.operator(w)
    return by_squares(norm(change), s.problem.lipschitz * norm(v - w), [(1, lipschitz(s, v, w))])


def deviation(s: Samples) -> Terms:
    """Proves the first part of (5.4): a projection does not expand."""
    u, new = prediction(s), ahead(s)
    change = s.operator(u) - s.operator(s.x)
    terms: list[Term] = [(2, corrected(s, u, u)), (2, predicted(s, new)), (1, Square(new - u + s.alpha * change))]
    yield 1, by_squares(norm(new - u), s.alpha * norm(change), terms)


def last_deviation(s: Samples) -> Terms:
    yield s.alpha, lipschitz_in_norms(s, prediction(s), s.x)


def speed(s: Samples) -> Terms:
    """Proves (5.12), from (5.8) and sharpness."""
    u, d = prediction(s), margin(s)
    yield from estimate(s, s.solution)
    yield s.alpha, sharp(s, u)
    yield 1, facts.cauchy_schwarz(-s.output, u - s.solution)
    yield d, Square(u - s.x - s.output / (2 * d))


def projected(s: Samples, new: Approx, at: Approx) -> Terms:
    """Adds up to |b|(r − αγ − |b|) + α⟨F(new) − F(at), b⟩, for new = π(v − αF(at)) and b = new − v*."""
    yield 1, facts.projection(new, s.x - s.alpha * s.operator(at), s.solution)
    yield s.alpha, convex(s, new, s.solution)
    yield s.alpha, sharp(s, new)
    yield 1, facts.cauchy_schwarz(s.e, new - s.solution)


def pulled(s: Samples, new: Approx, at: Approx) -> Terms:
    """Adds up to |b|(r − αγ + c|at − v*| − (1 − c)|b|), by bounding the last term of `projected`."""
    b = new - s.solution
    yield from projected(s, new, at)
    yield s.alpha, facts.cauchy_schwarz(s.operator(new) - s.operator(at), b)
    yield s.alpha * norm(b), lipschitz_in_norms(s, new, at)
    yield s.alpha * s.problem.lipschitz * norm(b), facts.triangle(b, at - s.solution)


def prediction_arrives(s: Samples) -> Terms:
    """Adds up to −m², for r ≤ ρ."""
    u, c = prediction(s), s.alpha * s.problem.lipschitz
    yield from times(1 / (1 - c), pulled(s, u, s.x))
    yield (1 + c) / (1 - c) * norm(u - s.solution) * (capture_radius(s.problem, s.alpha) - norm(s.e)), Square(1)


def arrives(s: Samples) -> Terms:
    """Adds up to −n², for r ≤ ρ."""
    u, c, rho = prediction(s), s.alpha * s.problem.lipschitz, capture_radius(s.problem, s.alpha)
    m, n = norm(u - s.solution), norm(ahead(s) - s.solution)
    yield from times(2 / (1 - c), pulled(s, ahead(s), u))
    yield 2 / (1 - c) * n * (rho - norm(s.e)), Square(1)
    yield 2 / (1 - c) * n * c * rho, Square(1)
    yield 1, Square(n - c / (1 - c) * m)
    yield from times((c / (1 - c)) ** 2, prediction_arrives(s))


def sharp_step(s: Samples) -> Terms:
    """Adds up to r² − n² − 2αγm − (1 − c²)q²."""
    u, new = prediction(s), ahead(s)
    yield 2, corrected(s, u, s.solution)
    yield 2, predicted(s, new)
    yield 2 * s.alpha, convex(s, u, s.solution)
    yield 2 * s.alpha, sharp(s, u)
    yield s.alpha**2, lipschitz(s, u, s.x)
    yield 1, Square(new - u + s.alpha * (s.operator(u) - s.operator(s.x)))


def closes_in(s: Samples) -> Terms:
    """Proves that n ≤ r − σ, where σ is the claim's speed."""
    c, rho, r = s.alpha * s.problem.lipschitz, capture_radius(s.problem, s.alpha), norm(s.e)
    a, b, sigma = prediction(s) - s.solution, ahead(s) - s.solution, minimum(rho, (1 - c) * r)
    terms = [
        *sharp_step(s),
        (2 * (1 - c**2), facts.cauchy_schwarz(s.e, a)),
        (1 - c**2, Square(r - norm(a) - sigma / (1 - c))),
        (2 * (1 + c) * (rho - sigma) * norm(a), Square(1)),
        (2 * c * sigma * (r - sigma / (1 - c)), Square(1)),
    ]
    yield r, by_squares(norm(b), r - sigma, terms)
    yield 1, facts.cauchy_schwarz(s.e, b)


def implicit_closes_in(s: Samples) -> Terms:
    new, left = ahead(s), norm(s.e) - s.alpha * s.problem.sharpness
    n, bound = norm(new - s.solution), maximum(left, 0)
    terms = [*times(2, projected(s, new, new)), (2 * n * (bound - left), Square(1)), (1, Square(bound - n))]
    yield 1, by_squares(n, bound, terms)


def _is_implicit(s: Samples) -> bool:
    return s.process is not None and s.process.method is IMPLICIT_STEP


def step_arrives(s: Samples) -> Terms:
    """Proves that the step ends at v* for r ≤ ρ. Only the explicit step asserts this."""
    if not _is_implicit(s):
        yield from arrives(s)


def step_gains(s: Samples) -> Terms:
    """Proves what a step gains outside the radius ρ. An explicit step has q + m ≥ r ≥ ρ."""
    if _is_implicit(s):
        yield from implicit_closes_in(s)
        return
    u, c, rho = prediction(s), s.alpha * s.problem.lipschitz, capture_radius(s.problem, s.alpha)
    yield from sharp_step(s)
    yield 1 - c**2, Square(norm(u - s.x) - rho)
    yield 2 * rho * (1 - c**2), facts.triangle(u - s.solution, u - s.x)
    yield 2 * rho * (1 - c**2) * (norm(s.e) - rho), Square(1)
    yield 2 * rho * c * (1 + c) * norm(u - s.solution), Square(1)
