"""Defines the hypotheses and quantities that several of this paper's theorems share."""

from generators.numerics.precise import Number
from theorems.facts import gradient_change
from theorems.language.approx import Approx, Quantity, square
from theorems.language.claim import Assumption, Condition
from theorems.language.inequality import Inequalities, converged, settled
from theorems.language.samples import Samples

# A claim that has no such parameter meets these.
ANY_STEP = Assumption("$α > 0$", lambda s: getattr(s, "alpha", 1) > 0, source="after (2.1)")
INERTIA = Assumption(
    "$μ > 0$ and $β > 0$", lambda s: getattr(s, "mu", 1) > 0 and getattr(s, "beta", 1) > 0, source="after (3.1)"
)

CONVEX = Condition("$f$ is convex", lambda s: s.problem.strong_convexity >= 0)
STRONGLY_CONVEX = Condition("$f$ is strongly convex", lambda s: s.problem.strong_convexity > 0)
SMALL_STEP = Condition("$0 < α < 2/L$", lambda s: s.alpha > 0 and s.alpha * s.problem.lipschitz < 2)
ERROR_BOUND = Condition("$f$ is strongly convex in the variables that it depends on", lambda s: s.problem.growth > 0)


def bregman(s: Samples) -> Quantity:
    """Returns the Bregman distance D = f(x) − f* − ⟨∇f(x*), e⟩."""
    return s.value(s.x) - s.value(s.solution) - s.gradient(s.solution) @ s.e


def potential(s: Samples) -> Quantity:
    """Returns the paper's φ = r²/2 + αD."""
    return square(s.e) / 2 + s.alpha * bregman(s)


def potential_gradient(s: Samples) -> Quantity:
    """Returns the gradient of φ, which is e + αΔ."""
    return s.e + s.alpha * gradient_change(s)


def off_solutions(s: Samples, x: Approx) -> Quantity:
    """Returns a residual that is 0 only on the set X* of solutions.

    Under `ERROR_BOUND`, it is from one to two times the distance from X*.
    """
    return s.distance(x) + s.length_along(s.problem.across, x - s.solution)


def reaches_solutions(s: Samples, initial: Quantity = None) -> Inequalities:
    initial = off_solutions(s, s.x.first) if initial is None else initial
    yield converged("the distance from X* at the horizon", off_solutions(s, s.x.last), initial)


def reaches_a_solution(s: Samples, speed: Number = 0) -> Inequalities:
    """States that x reaches X* and stays at one point. `speed` is how far the first velocity counts as a distance."""
    initial = (off_solutions(s, s.x.first) + speed).first
    yield from reaches_solutions(s, initial)
    yield settled("x stays at one point", s.x, s.time, initial)
