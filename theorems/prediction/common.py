"""Defines the hypotheses and quantities that several of this paper's theorems share."""

from theorems.language.approx import Approx, Quantity, norm
from theorems.language.claim import Assumption, Condition
from theorems.language.model import Function, on_symbols, unknown
from theorems.language.samples import Samples

CONVEX = Assumption("$Φ(v, w)$ is convex in $w$", lambda s: s.problem.convex, source="§1")
MINIMA = Assumption(
    "$Φ(v, w)$ has a minimum over $w ∈ Ω$ for every $v ∈ Ω$",
    lambda s: s.problem.has_minima is True,
    source="§1",
    is_broken=lambda s: s.problem.has_minima is False,
)
LIPSCHITZ = Condition("(5.3) holds on $ℝⁿ$", lambda s: s.problem.lipschitz_everywhere <= s.problem.lipschitz)
STABLE = Condition("every solution meets (1.4)", lambda s: s.problem.stable)
ANY_STEP = Condition("$α > 0$", lambda s: s.alpha > 0)
SMALL_STEP = Condition("$0 < α < 1/(√2 L)$", lambda s: s.alpha > 0 and margin(s) > 0)
OF_EVERY_THEOREM = [LIPSCHITZ, SMALL_STEP]


def margin(s: Samples) -> Quantity:
    """Returns d = ½ − α²L²."""
    return (1 - 2 * (s.alpha * s.problem.lipschitz) ** 2) / 2


def prediction(s: Samples) -> Quantity:
    """Returns the prediction ū = π(v − αF(v))."""
    return s.project(s.x - s.alpha * s.operator(s.x))


@unknown(Function("Phi", "number", "the goal Φ(v, w)"))
def goal(s: Samples, v: Approx, w: Approx) -> Approx:
    """Returns Φ(v, w). The parts of a Φ that meets (1.4) can be a few times steeper than F, which is their sum."""
    L = float(s.problem.lipschitz_everywhere)
    slope = norm(s.operator(s.solution)).size + 4 * L * (norm(v - s.solution) + norm(w - s.solution)).size
    return s.apply(s.oracle("goal"), v, w, steepness=slope, size=L * (s.reach(v) + s.reach(w)) ** 2)


def gap(s: Samples, w: Approx, solution: Approx) -> Approx:
    """Returns the gap Φ(w, w) − Φ(w, v*)."""
    return goal(s, w, w) - goal(s, w, solution)


@on_symbols(lambda s, v: s.nearest_solution(v))
def nearest_solution(s: Samples, v: Approx) -> Approx:
    return s.apply(s.problem.nearest_solution, v, steepness=1) + Approx(0, s.problem.solution_error)
