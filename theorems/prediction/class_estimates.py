"""Proves that the classes of Sections 2 and 3 are stable or quadratic."""

from theorems import facts
from theorems.language.approx import Approx, norm
from theorems.language.certificate import Square, Terms, times
from theorems.language.samples import Samples
from theorems.prediction import model
from theorems.prediction.common import nearest_solution
from theorems.prediction.estimates import lipschitz_in_norms


def zero_diagonal(s: Samples) -> Terms:
    """Proves (1.6), from (2.1) and (2.10)."""
    p = nearest_solution(s, s.v)
    yield from [(1, model.eq_2_1(s, p, s.w)), (1, model.eq_2_10(s, s.w)), (1, model.eq_2_10(s, p))]


def zero_diagonal_is_stable(s: Samples) -> Terms:
    yield from zero_diagonal(s)
    yield 1, model.solves(s, nearest_solution(s, s.v), s.w)


def skew(s: Samples) -> Terms:
    yield 1, model.skew(s, s.solution, s.w)


def skew_is_stable(s: Samples) -> Terms:
    p = nearest_solution(s, s.v)
    yield from [(1, model.skew(s, p, s.w)), (1, model.solves(s, p, s.w))]


def monotone(s: Samples) -> Terms:
    yield from [(1, model.convex(s, s.w, s.solution)), (1, model.convex(s, s.solution, s.w))]


def of_saddle(s: Samples, *pairs: tuple[int, Approx, Approx]) -> Terms:
    """Adds up to the sum of these multiples of Φ(v, w) − L(z, p) + L(x, y)."""
    return ((weight, model.of_saddle(s, v, w)) for weight, v, w in pairs)


def left_of_2_9(s: Samples) -> Terms:
    yield from of_saddle(s, (1, s.solution, s.solution), (-1, s.w, s.solution))
    yield 1, model.saddle_point(s, s.w, s.w)


def right_of_2_9(s: Samples) -> Terms:
    yield from of_saddle(s, (-1, s.solution, s.solution), (1, s.solution, s.w))
    yield 1, model.saddle_point(s, s.w, s.w)


SADDLE = [
    lambda s: of_saddle(s, (-1, s.w, s.w)),
    lambda s: of_saddle(s, (-1, s.w, s.v), (-1, s.v, s.w)),
    lambda s: of_saddle(s, (-1, s.w, s.w), (1, s.w, s.v), (1, s.v, s.w), (-1, s.v, s.v)),
    left_of_2_9,
    right_of_2_9,
]


def nearest_is_stable(s: Samples) -> Terms:
    yield 1, model.grows_from_solutions(s, s.w)
    yield s.problem.set_growth, Square(s.w - nearest_solution(s, s.w))


def nearly_stable(s: Samples) -> Terms:
    p, solution = nearest_solution(s, s.w), nearest_solution(s, s.v)
    yield 1, model.grows_from_solutions(s, s.w)
    yield 1, model.along_solutions(s, s.w, solution)
    yield 1, facts.cauchy_schwarz(s.operator(s.w) - s.operator(p), solution - p)
    yield norm(solution - p), lipschitz_in_norms(s, s.w, p)


def quadratic_form(s: Samples, v: Approx) -> Terms:
    """Adds up to the left side of (2.4), less ⟨M(w − v), w − v⟩."""
    for weight, a, b in ((1, s.w, s.w), (-1, s.w, v), (-1, v, s.w), (1, v, v)):
        yield weight, model.form(s, a, b)


def eq_3_2(s: Samples) -> Terms:
    yield from times(-1, quadratic_form(s, s.v))


def nonnegative(s: Samples) -> Terms:
    yield 1, model.nonnegative(s, s.w - s.v)


def growth(s: Samples) -> Terms:
    yield 1, model.form(s, s.w, s.w)
    yield 1, facts.optimality(s.operator(s.solution), s.solution, s.w)
    yield 1, model.least_form(s, s.w - s.solution)


def skewness_grows(s: Samples) -> Terms:
    yield from quadratic_form(s, nearest_solution(s, s.w))
    yield 1, model.across_kernel(s, s.w)
