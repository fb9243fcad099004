"""Proofs that the classes of Sections 2 and 3 are stable or quadratic."""

from generators.equilibrium.goals import Saddle
from generators.numerics.precise import Array, Number
from theorems.language import facts
from theorems.language.approx import Approx, norm, square
from theorems.language.certificate import Square, Terms, times
from theorems.language.inequality import Inequality, at_most, equal
from theorems.language.samples import Samples
from theorems.prediction.classes import least_eigenvalue, least_nonzero_eigenvalue, skewness
from theorems.prediction.common import gap, goal, nearest_solution
from theorems.prediction.estimates import convex, lipschitz_in_norms


def _size(s: Samples) -> Number:
    """What values of Φ are small against."""
    r = norm(s.w - s.solution) + norm(s.v - s.solution)
    return (norm(s.operator(s.solution)) + s.problem.lipschitz * r) * r


def solves(s: Samples, p: Approx) -> Inequality:
    return at_most("a solution minimises Φ(v*, ·)", goal(s, p, p), goal(s, p, s.w), scale=_size(s))


def zero_diagonal(s: Samples) -> Terms:
    """(1.6), from (2.1) and (2.10)."""
    p = nearest_solution(s, s.v)
    yield 1, at_most("Φ meets (2.1)", goal(s, s.w, p) + goal(s, p, s.w), 0, scale=_size(s))
    for point in (s.w, p):
        yield 1, at_most("Φ meets (2.10)", 0, goal(s, point, point), scale=_size(s))


def zero_diagonal_is_stable(s: Samples) -> Terms:
    yield from zero_diagonal(s)
    yield 1, solves(s, nearest_solution(s, s.v))


def skew(s: Samples, p: Approx) -> Terms:
    yield 1, at_most("Φ meets (2.4)", 0, skewness(s, p), scale=_size(s))


def skew_is_stable(s: Samples) -> Terms:
    p = nearest_solution(s, s.v)
    yield from skew(s, p)
    yield 1, solves(s, p)


def monotone(s: Samples) -> Terms:
    yield 1, convex(s, s.w, s.solution)
    yield 1, convex(s, s.solution, s.w)


def payoff(s: Samples, v: Approx, w: Approx) -> Approx:
    """L(x, y) of a saddle problem, for v = (x, p) and w = (z, y)."""
    problem = s.problem

    def at(v: Array, w: Array) -> Number:
        if isinstance(problem, Saddle):
            k = len(problem.first.centre)
            return problem.lagrangian(v[:k], w[k:])
        k = len(problem.payoff)
        return -(v[:k] @ problem.payoff @ w[k:])

    reach = s.reach(v) + s.reach(w)
    steepness = norm(s.operator(s.solution)).size + 4 * float(problem.lipschitz) * reach
    return s.apply(at, v, w, steepness=steepness, size=steepness * reach)


def of_saddle(s: Samples, *pairs: tuple[int, Approx, Approx]) -> Terms:
    """Adds up to the sum of these multiples of Φ(v, w) − L(z, p) + L(x, y)."""
    for weight, v, w in pairs:
        yield weight, equal("Φ(v, w) = L(z, p) − L(x, y)", payoff(s, w, v) - payoff(s, v, w), goal(s, v, w))


def saddle_point(s: Samples) -> Terms:
    star = s.solution
    for lhs, rhs in ((payoff(s, star, s.w), payoff(s, star, star)), (payoff(s, star, star), payoff(s, s.w, star))):
        yield 1, at_most("v* is a saddle point of L", lhs, rhs, scale=_size(s))


def left_of_2_9(s: Samples) -> Terms:
    yield from of_saddle(s, (1, s.solution, s.solution), (-1, s.w, s.solution))
    yield from saddle_point(s)


def right_of_2_9(s: Samples) -> Terms:
    yield from of_saddle(s, (-1, s.solution, s.solution), (1, s.solution, s.w))
    yield from saddle_point(s)


SADDLE = [
    lambda s: of_saddle(s, (-1, s.w, s.w)),
    lambda s: of_saddle(s, (-1, s.w, s.v), (-1, s.v, s.w)),
    lambda s: of_saddle(s, (-1, s.w, s.w), (1, s.w, s.v), (1, s.v, s.w), (-1, s.v, s.v)),
    left_of_2_9,
    right_of_2_9,
]


def nearest_is_stable(s: Samples) -> Terms:
    p, gamma = nearest_solution(s, s.w), s.problem.set_growth
    yield 1, at_most("Φ meets (2.14)", gamma * square(s.w - p), gap(s, s.w, p), scale=_size(s))
    yield gamma, Square(s.w - p)


def nearly_stable(s: Samples) -> Terms:
    p, solution = nearest_solution(s, s.w), nearest_solution(s, s.v)
    change, rise = s.operator(s.w) - s.operator(p), goal(s, s.w, solution) - goal(s, s.w, p)
    yield 1, at_most("Φ meets (2.14)", s.problem.set_growth * square(s.w - p), gap(s, s.w, p), scale=_size(s))
    yield 1, equal("along the solutions, Φ(w, ·) has the slope F(w) − F(p)", rise, change @ (solution - p))
    yield 1, facts.cauchy_schwarz(change, solution - p)
    yield norm(solution - p), lipschitz_in_norms(s, s.w, p)


def bend(s: Samples, e: Approx) -> Number:
    """⟨Ne, e⟩/2."""
    return 0 if s.problem.hessian is None else (s.problem.hessian @ e) @ e / 2


def form(s: Samples, v: Approx, w: Approx) -> Inequality:
    """(3.1), written around v*. A function of v alone may have been added to Φ."""
    e, slope = w - s.solution, s.operator(s.solution) + s.problem.coupling @ (v - s.solution)
    return equal("Φ has the form (3.1)", bend(s, e) + slope @ e, goal(s, v, w) - goal(s, v, s.solution))


def quadratic_form(s: Samples, v: Approx) -> Terms:
    """Adds up to the left side of (2.4), less ⟨M(w − v), w − v⟩."""
    for weight, a, b in ((1, s.w, s.w), (-1, s.w, v), (-1, v, s.w), (1, v, v)):
        yield weight, form(s, a, b)


def eq_3_2(s: Samples) -> Terms:
    yield from times(-1, quadratic_form(s, s.v))


def nonnegative(s: Samples) -> Terms:
    d = s.w - s.v
    yield 1, at_most("M is nonnegative", 0, (s.problem.coupling @ d) @ d, scale=_size(s))


def growth(s: Samples) -> Terms:
    e = s.w - s.solution
    yield 1, form(s, s.w, s.w)
    yield 1, facts.optimality(s.operator(s.solution), s.solution, s.project(s.w))
    yield s.operator(s.solution), equal("w lies in Ω", s.project(s.w), s.w)
    along = (s.problem.coupling @ e) @ e + bend(s, e)
    yield 1, at_most("a form is at least its least eigenvalue", least_eigenvalue(s) * square(e), along)


def skewness_grows(s: Samples) -> Terms:
    p = nearest_solution(s, s.w)
    least, along = least_nonzero_eigenvalue(s) * square(s.w - p), (s.problem.coupling @ (s.w - p)) @ (s.w - p)
    yield from quadratic_form(s, p)
    yield 1, at_most("across its kernel, where w − p lies, M is at least its least nonzero eigenvalue", least, along)
