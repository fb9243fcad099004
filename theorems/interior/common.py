"""The hypotheses, quantities and draws that several of this paper's theorems share."""

from dataclasses import replace
from typing import Any

import numpy as np

from generators.precise import floats
from generators.program import ConvexProgram, feasible_points
from generators.sets import Space
from generators.source import Source
from methods.interior import DUAL_FLOW, DUAL_STEP, subproblem
from theorems.approx import Approx, norm
from theorems.claim import Condition, Drawn
from theorems.inequality import Inequalities, converged
from theorems.samples import Samples

REGULAR = Condition(
    "$f$ and $g$ are convex, and Slater's condition holds",
    lambda s: s.problem.strong_convexity >= 0 and (s.problem.constraints(s.problem.slater) < 0).all(),
)
STRONGLY_CONVEX = Condition("$f$ is strongly convex", lambda s: s.problem.strong_convexity > 0)
ANY_STEP = Condition("$α > 0$", lambda s: s.alpha > 0)
INTERIOR_STEP = Condition(
    "$0 < α < 1/Lᵢ$ for each constraint",
    lambda s: s.alpha > 0 and (s.alpha * s.problem.constraint_lipschitz < 1).all(),
)
SMALL_STEP = Condition("$α < 2/L₀$", lambda s: s.alpha * s.problem.lipschitz < 2)
FEASIBLE_START = Condition(
    "$x⁰ ∈ Q$ and $g(x⁰) < 0$",
    lambda s: s.problem.region.contains(s.x.value) and all((s.problem.constraints(x) < 0).all() for x in s.x.value),
)
WHOLE_SPACE = Condition(
    "$Q = ℝⁿ$ for the dual methods",
    lambda s: isinstance(s.problem.region, Space) or not (s.process and s.process.method in (DUAL_FLOW, DUAL_STEP)),
)
PRINTED = (REGULAR, INTERIOR_STEP, SMALL_STEP)
"""The hypotheses of Theorems 1 and 3, but for bounded multipliers, which follow from a feasible start."""
HYPOTHESES = (*PRINTED, FEASIBLE_START, WHOLE_SPACE)


def multipliers(s: Samples, alpha: Any = None) -> Approx:
    """p, from our own solver.

    It need not be unique or continuous, but meets the optimality conditions to rounding, which is all that a
    statement may use. So it has no error of its own, and on a trajectory it is read `as_states`.
    """
    alpha = s.alpha if alpha is None else alpha
    return s.apply(lambda x: subproblem(s.problem, x, alpha)[1], s.x, steepness=0)


def multiplier_sum(s: Samples, alpha: Any = None) -> Any:
    """P."""
    return multipliers(s, alpha).sum()


def as_states(s: Samples) -> Samples:
    """A trajectory's samples as exact points, for a statement that is true at every point."""
    return replace(s, vectors={**s.vectors, "x": Approx(s.x.value)})


def direction(s: Samples) -> Approx:
    """ẋ for a flow, and x⁺ − x for an iteration."""
    return s.output - s.x if s.process and s.process.method.discrete else s.output


def reaches_solution(s: Samples) -> Inequalities:
    yield converged("the distance from x* at the horizon", norm(s.e))


def constraint_growth(problem: ConvexProgram) -> float:
    """γ, a constant of strong convexity of ⟨p*, g⟩. If it is positive, x* is the only solution."""
    return max(float(problem.multipliers @ problem.constraint_convexity), 0)


def longest_step(problem: ConvexProgram, product: float = 2) -> float:
    """min(product/L₀, 1/Lᵢ). Linear functions set no limit, so their slopes set the scale."""
    steepest = max(problem.lipschitz / product, problem.constraint_lipschitz.max(initial=0))
    return float(1 / (steepest or np.abs(floats(problem.jacobian(problem.solution))).max(initial=0) / 10 or 1))


def from_inside(source: Source, problem: ConvexProgram, product: float = 2) -> Drawn:
    return {"alpha": source.share() * longest_step(problem, product)}, {"x": feasible_points(source, problem)}
