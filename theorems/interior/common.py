"""Defines the hypotheses and quantities that several of this paper's theorems share."""

from dataclasses import replace

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.numerics.batches import batched
from generators.numerics.precise import Real, floats
from generators.sets import Space
from methods.interior import DUAL_FLOW, DUAL_STEP, subproblem
from theorems.language.approx import Approx, Quantity
from theorems.language.claim import Assumption, Condition
from theorems.language.model import on_symbols
from theorems.language.samples import Samples

CONVEX = Assumption("$f$ and $g$ are convex", lambda s: s.problem.is_convex, source="(1.1)")
SLATER = Assumption(
    "Slater's condition holds", lambda s: s.problem.is_strictly_feasible(s.problem.slater), source="after (2.19)"
)
FEASIBLE_START = Assumption(
    "$x⁰ ∈ Q$ and $g(x⁰) < 0$",
    lambda s: s.problem.is_strictly_feasible(s.x.value),
    source="the sentence that defines (2.1), whose analogues are the methods of Section 3",
)
WHOLE_SPACE = Assumption(
    "$Q = ℝⁿ$ for the dual methods",
    lambda s: isinstance(s.problem.region, Space) or not (s.process and s.process.method in (DUAL_FLOW, DUAL_STEP)),
    source="before (2.6)",
)

STRONGLY_CONVEX = Condition("$f$ is strongly convex", lambda s: s.problem.strong_convexity > 0)
ANY_STEP = Condition("$α > 0$", lambda s: s.alpha > 0)
INTERIOR_STEP = Condition(
    "$0 < α < 1/Lᵢ$ for each constraint",
    lambda s: s.alpha > 0 and (s.alpha * s.problem.constraint_lipschitz < 1).all(),
)
SMALL_STEP = Condition("$α < 2/L₀$", lambda s: s.alpha * s.problem.lipschitz < 2)
HYPOTHESES = (INTERIOR_STEP, SMALL_STEP)
"""These are the hypotheses of Theorems 1 and 3. They also ask for bounded multipliers, which follow from the
feasible start.
"""


@on_symbols(lambda s, alpha=None: s.multipliers(s.x, s.alpha if alpha is None else alpha))
def multipliers(s: Samples, alpha: Real = None) -> Approx:
    """Returns the subproblem's multipliers p, from our own solver.

    It need not be unique or continuous, but meets the optimality conditions to rounding, which is all that a
    statement may use. So it has no error of its own, and on a trajectory it is read `as_states`.
    """
    alpha = s.alpha if alpha is None else alpha
    return s.apply(batched(lambda x: subproblem(s.problem, x, alpha)[1]), s.x, steepness=0)


def multiplier_sum(s: Samples, alpha: Quantity = None) -> Quantity:
    """Returns P, the sum of the subproblem's multipliers."""
    return multipliers(s, alpha).sum()


def direction(s: Samples) -> Approx:
    """Returns ẋ for a flow, and x⁺ − x for an iteration."""
    return s.output - s.x if s.process and s.process.method.discrete else s.output


@on_symbols(lambda s, quantity: quantity)
def at_one_state(s: Samples, quantity: Approx) -> Approx:
    """Returns a quantity at the first drawn state, so that it has one row, as x* has. On symbols there is no other."""
    return quantity.first


def at_solution(s: Samples) -> Samples:
    return replace(s, vectors={"x": s.solution}, time=at_one_state(s, s.time))


def longest_step(problem: ConvexProgram, product: float = 2) -> float:
    """Returns the step min(product/L₀, 1/Lᵢ). Linear functions set no limit, so their slopes set the scale."""
    steepest = max(problem.lipschitz / product, problem.constraint_lipschitz.max(initial=0))
    return float(1 / (steepest or np.abs(floats(problem.jacobian(problem.solution))).max(initial=0) / 10 or 1))
