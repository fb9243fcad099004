"""Derives textbook lemmas that serve several papers' certificates. Each is derived from the axioms, and not trusted."""

from generators.numerics.precise import Number
from theorems import axioms
from theorems.language.approx import Approx, Quantity, norm, square, surely_below
from theorems.language.certificate import Lemma, Square, Terms, by_squares, either
from theorems.language.inequality import at_most
from theorems.language.model import Axiom, Cited
from theorems.language.samples import Samples


def cauchy_schwarz(a: Approx, b: Approx) -> Lemma:
    return by_squares(a @ b, norm(a) * norm(b), [(1, Square(a, b))])


def triangle(a: Approx, b: Approx) -> Lemma:
    """Proves the triangle inequality |a − b| ≤ |a| + |b|."""
    return by_squares(norm(a - b), norm(a) + norm(b), [(2, cauchy_schwarz(-a, b))])


def projection(p: Number, b: Number, z: Number) -> Cited:
    """Cites that ⟨p − b, z − p⟩ ≥ 0, for p = π(b) and z in the set."""
    return axioms.normal(p, b - p, z)


def optimality(gradient: Number, solution: Number, z: Number) -> Cited:
    """Cites that ⟨gradient, z − solution⟩ ≥ 0, for z in the set and the gradient for which the solution is optimal."""
    return axioms.normal(solution, -gradient, z)


def between_bounds(s: Samples, x: Number, y: Number, a: Number, below: Axiom = axioms.tangent) -> Terms:
    """Cites the function's bounds from above and below, at x + a and at y − a.

    Adds up to ⟨∇f(x) − ∇f(y), x − y + 2a⟩ + L|a|², less twice what the bound from below gains along x − y + a.
    """
    for near, far, z in ((x, y, x + a), (y, x, y - a)):
        yield 1, axioms.parabola(s, z, near)
        yield 1, below(s, z, far)


def three_points(s: Samples, x1: Number, x2: Number, x3: Number) -> Lemma:
    change, bound = s.gradient(x1) - s.gradient(x3), s.problem.lipschitz / 4 * square(x1 - x2)
    return Lemma(
        at_most("the three-point inequality", change @ (x3 - x2), bound), between_bounds(s, x1, x3, (x2 - x1) / 2)
    )


def gradient_change(s: Samples) -> Quantity:
    """Returns Δ = ∇f(x) − ∇f(x*)."""
    return s.gradient(s.state[0]) - s.gradient(s.solution)


def _both_ways(s: Samples, label: str, lhs: Number, rhs: Number, axiom: Axiom) -> Lemma:
    return Lemma(
        at_most(label, lhs, rhs), [(1, axiom(s, s.state[0], s.solution)), (1, axiom(s, s.solution, s.state[0]))]
    )


def monotone(s: Samples) -> Lemma:
    return _both_ways(s, "the gradient is monotone", 0, gradient_change(s) @ s.e, axioms.tangent)


def strongly_monotone(s: Samples) -> Lemma:
    least = s.problem.strong_convexity * square(s.e)
    return _both_ways(s, "the gradient is strongly monotone", least, gradient_change(s) @ s.e, axioms.strong_tangent)


def at_most_lipschitz(s: Samples) -> Lemma:
    return _both_ways(s, "⟨Δ, e⟩ ≤ Lr²", gradient_change(s) @ s.e, s.problem.lipschitz * square(s.e), axioms.parabola)


def two_points(s: Samples) -> Lemma:
    """Proves |Δ|² + Lℓr² ≤ (L + ℓ)⟨Δ, e⟩, which is all that the curvature's bounds say about two gradients."""
    L, ell, change = s.problem.lipschitz, s.problem.strong_convexity, gradient_change(s)
    lhs, rhs = square(change) + L * ell * square(s.e), (L + ell) * (change @ s.e)
    return _both_ways(s, "the two-point inequality", lhs, rhs, axioms.interpolation)


def curvature(s: Samples, alpha: Number, k: Number) -> Terms:
    """Adds up to α⟨Δ, e⟩ − kα²|Δ|² − αc(1 − kαc)r², with c = ℓ if kα(L + ℓ) < 1 and c = L otherwise."""
    yield k * alpha**2, two_points(s)
    margin = 1 - k * alpha * (s.problem.lipschitz + s.problem.strong_convexity)
    yield from either(
        surely_below(0, margin), [(alpha * margin, strongly_monotone(s))], [(-alpha * margin, at_most_lipschitz(s))]
    )


def feasible_solution(s: Samples, x: Number, multipliers: Number) -> Terms:
    """Adds up to ⟨multipliers, ∇g(x)(x − x*) − g(x)⟩."""
    yield multipliers, axioms.above_tangent(s, x, s.solution)
    yield multipliers, axioms.is_feasible(s)


def stationary(s: Samples, z: Number) -> Cited:
    """Cites that x* minimises the Lagrangian on the simple set, tested at a point z of that set."""
    return optimality(axioms.lagrangian_gradient(s), s.solution, z)


def planted_tangent(s: Samples, z: Number) -> Terms:
    """Adds up to ⟨p*, g(z) − ∇g(x*)(z − x*)⟩."""
    yield s.problem.multipliers, axioms.above_tangent(s, s.solution, z)
    yield 1, axioms.slackness(s)


def kuhn_tucker(s: Samples, z: Number) -> Terms:
    """Adds up to ⟨∇f(x*), z − x*⟩ + ⟨p*, g(z)⟩, for z in the simple set."""
    yield 1, stationary(s, z)
    yield from planted_tangent(s, z)


def identity(s: Samples) -> Terms:
    """Yields no terms, as the proof of an equation that algebra alone gives."""
    yield from ()
