"""Chooses how long to wait for convergence.

Theorems 1 and 3 give no rate, so we prove one for each instance where we can.

Take x* to be the solution nearest to x, and h the part of x − x* across the set of solutions. The proofs of Theorems
2 and 4 need strong convexity only there, and give their gains with |h|² for r². An error bound r ≤ K|h| then gives
their rates, divided by K². No later point is further from that x*, so the rest of the path stays within 2r.
"""

import math
from functools import lru_cache

from generators.convex_program.programs import ConvexProgram
from generators.convex_program.solution_set import SolutionSet
from generators.numerics.precise import floats, norm
from generators.numerics.tolerance import CONVERGED, EPSILON, TAIL
from generators.problem import Instance
from methods import interior
from theorems.interior.common import longest_step
from theorems.interior.multipliers import ceiling_from_start
from theorems.language import approx
from theorems.language.claim import Condition
from theorems.language.convergence import across
from theorems.language.inequality import Inequalities, converged, time_to_converge
from theorems.language.samples import Samples

LONGEST_TIME = 1e8
MOST_PROVED_STEPS, MOST_STEPS = 5000, 20_000


def constraint_growth(problem: ConvexProgram) -> float:
    """Returns γ, a constant of strong convexity of ⟨p*, g⟩. If it is positive, x* is the only solution."""
    gamma = float(problem.multipliers @ problem.constraint_convexity)
    return max(gamma, 0) if SolutionSet.of(problem).is_point else 0


def proved_time(s: Samples) -> float:
    """Returns a time by which the flow is proved to have converged.

    (1 + P) d(r²)/dt is at most −αℓ(2 − αℓ/2)r²/K² by (A1.20), and −αγr²/(1 + αγ) by (A1.8) and (A1.12).
    """
    solutions = SolutionSet.of(s.problem)
    a, b = float(s.alpha) * solutions.growth, float(s.alpha) * constraint_growth(s.problem)
    K = solutions.error_bound(approx.norm(s.e.first).size.item())
    rate = max(a * (2 - a / 2) / K**2, b / (1 + b)) / (1 + ceiling_from_start(s).size.item())
    return time_to_converge(rate / 2, factor=2) / (1 - TAIL) if rate > 0 else math.inf


def time(s: Samples) -> float:
    """Returns how long to follow a flow.

    Without a proof, that is long beside the time that the steepest curvature sets.
    """
    proved = proved_time(s)
    return proved if proved <= LONGEST_TIME else min(1e5 * longest_step(s.problem) / float(s.alpha), LONGEST_TIME / 10)


@lru_cache(maxsize=1)
def proved_steps(instance: Instance) -> int | None:
    """Returns the steps that the proved ratios need, with the P and K of our own iterates; or None if too many.

    A step multiplies r² by at most 1 − (1 − q(α))/K² by (A2.8), and by (1 + P)/(1 + P + αγ) by (A2.3).
    """
    problem, alpha, x = instance.problem, instance.parameters["alpha"], instance.vectors["x"][0]
    assert isinstance(problem, ConvexProgram)
    solutions, bound, goal = SolutionSet.of(problem), 1.0, (CONVERGED / 4) ** 2
    a = float(min(alpha * c * (2 - alpha * c) for c in (solutions.growth, problem.lipschitz)))
    b = float(alpha) * constraint_growth(problem)

    def ratio(P: float, K: float) -> float:
        return min(1 - a / (1 + P) / K**2, (1 + P) / (1 + P + b))

    best, factor, is_at_rest = ratio(0, solutions.error_bound(0)), 1.0, False
    for done in range(MOST_PROVED_STEPS + 1):
        if bound <= goal:
            return math.ceil(done / (1 - TAIL))
        if bound * best ** (MOST_PROVED_STEPS - done) > goal:
            break
        if not is_at_rest:
            d, p = interior.subproblem(problem, x, alpha)
            factor = ratio(float(sum(p.tolist())), solutions.error_bound(norm(floats(x - problem.solution))))
            x, is_at_rest = x + d, d.dot(d) <= (4 * EPSILON) ** 2 * x.dot(x)
        bound *= factor
    return None


def steps(s: Samples) -> int:
    return proved_steps(s.instance) or MOST_STEPS


def has_arrived(s: Samples) -> Inequalities:
    """States when an iteration may stop.

    Where the horizon is proved, the iterate is then so near a solution that the rest of the run must pass.
    """
    r, is_proved = approx.norm(s.e.first), proved_steps(s.instance) is not None
    K = SolutionSet.of(s.problem).error_bound(r.size.item()) if is_proved else 1
    yield converged("the distance", K * approx.norm(across(s, s.e.last)), r)
    if not (is_proved or SolutionSet.of(s.problem).is_point):
        yield converged("the pace", s.time * approx.norm(s.output - s.x), r)


_GROWS = "$⟨p*, g⟩$ is strongly convex, or $f$ is so across a set of solutions with a known error bound"
TIME_IS_PROVED = Condition(
    f"{_GROWS}; and the rate that follows gives a horizon of at most $10⁸$", lambda s: proved_time(s) <= LONGEST_TIME
)
STEPS_ARE_PROVED = Condition(
    f"{_GROWS}; and the ratios that follow prove convergence in at most {MOST_PROVED_STEPS} steps",
    lambda s: proved_steps(s.instance) is not None,
)
