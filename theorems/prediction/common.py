"""The hypotheses, quantities and experiments that several of this paper's theorems share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from generators import equilibria
from generators.equilibrium import Equilibrium
from generators.planting import points
from generators.source import Source
from methods import prediction as methods
from theorems.approx import Approx, norm
from theorems.claim import Condition, Drawn, Experiment
from theorems.samples import Samples

IMPLICIT_DIMENSION = 8
"""The largest in which an implicit flow is integrated. Its definition is checked in every dimension."""

CONVEX = Condition("$Φ(v, w)$ is convex in $w$", lambda s: s.problem.convex)
LIPSCHITZ = Condition("(5.3) holds on $ℝⁿ$", lambda s: s.problem.lipschitz_everywhere <= s.problem.lipschitz)
STABLE = Condition("every solution meets (1.4)", lambda s: s.problem.stable)
ANY_STEP = Condition("$α > 0$", lambda s: s.alpha > 0)
SMALL_STEP = Condition("$0 < α < 1/(√2 L)$", lambda s: s.alpha > 0 and margin(s) > 0)
STANDING = [CONVEX, LIPSCHITZ, SMALL_STEP]


def margin(s: Samples) -> Any:
    """d."""
    return (1 - 2 * (s.alpha * s.problem.lipschitz) ** 2) / 2


def prediction(s: Samples) -> Approx:
    """ū."""
    return s.project(s.x - s.alpha * s.operator(s.x))


def goal(s: Samples, v: Approx, w: Approx) -> Approx:
    """Φ(v, w). The parts of a Φ that meets (1.4) can be a few times steeper than F, which is their sum."""
    L = float(s.problem.lipschitz_everywhere)
    slope = norm(s.operator(s.solution)).size + 4 * L * (norm(v - s.solution) + norm(w - s.solution)).size
    return s.apply(s.problem.goal, v, w, steepness=slope, size=L * (s.reach(v) + s.reach(w)) ** 2)


def nearest_solution(s: Samples, v: Approx) -> Approx:
    return s.apply(s.problem.nearest_solution, v, steepness=1) + Approx(0, s.problem.solution_error)


def step_length(problem: Equilibrium, product: float) -> float:
    """The α for which αL is `product`. A constant operator has only its length for a scale."""
    return float(product / (problem.lipschitz or np.linalg.norm(problem.operator(problem.solution)) or 1))


def allowed(source: Source) -> float:
    """Any αL that the theorems allow."""
    return float(source.share() / 2**0.5)


def states(product: Callable[[Source], float], *, inside: bool = False) -> Callable[..., Drawn]:
    """Draws αL by `product`, states x, and further points z."""

    def setup(source: Source, problem: Equilibrium) -> Drawn:
        alpha = step_length(problem, product(source))
        return {"alpha": alpha}, {"x": points(source, problem, inside=inside), "z": points(source, problem)}

    return setup


ANY_PROBLEM = Experiment(
    "prediction.any-problem",
    methods.FLOW,
    equilibria.arbitrary,
    states(allowed),
    about="Sharp, quadratic, degenerate and unstable equilibria, with any allowed step, at states in and outside $Ω$.",
    takes=Equilibrium,
)
