"""The hypotheses, quantities and experiments that several of this paper's theorems share."""

from collections.abc import Callable
from typing import Any

from generators import minimisation
from generators.minimisation import Minimisation
from generators.planting import offsets, points
from generators.source import Source
from methods import projection
from theorems.approx import Approx, norm
from theorems.claim import Condition, Drawn, Experiment
from theorems.inequality import Inequalities, converged, time_to_converge
from theorems.samples import Samples

CONVEX = Condition("$f$ is convex", lambda s: s.problem.strong_convexity >= 0)
STRONGLY_CONVEX = Condition("$f$ is strongly convex", lambda s: s.problem.strong_convexity > 0)
ANY_STEP = Condition("$α > 0$", lambda s: s.alpha > 0)
SMALL_STEP = Condition("$0 < α < 2/L$", lambda s: s.alpha > 0 and s.alpha * s.problem.lipschitz < 2)
INERTIA = Condition("$μ > 0$ and $β > 0$", lambda s: s.mu > 0 and s.beta > 0)
ERROR_BOUND = Condition("$f$ is strongly convex in the variables that it depends on", lambda s: s.problem.growth > 0)


def gradient_change(s: Samples) -> Approx:
    """Δ."""
    return s.gradient(s.x) - s.gradient(s.solution)


def bregman(s: Samples) -> Approx:
    """D."""
    return s.value(s.x) - s.value(s.solution) - s.gradient(s.solution) @ s.e


def distance_to_solutions(s: Samples) -> Approx:
    return norm(s.x - s.apply(s.problem.nearest_solution, s.x, steepness=1))


def reaches_solutions(s: Samples) -> Inequalities:
    yield converged("the distance from X* at the horizon", distance_to_solutions(s))


def flow_horizon(s: Samples) -> float:
    """For every α, φ = r²/2 + αD decays at least as exp(−min(1, αℓ)t), by (2.16)."""
    L, ell = s.problem.lipschitz, s.problem.growth
    if ell > 0:
        return time_to_converge(min(1, s.alpha * ell) / 2, (1 + s.alpha * L) ** 0.5)
    return 1000 / float(min(1, s.alpha * L) or 1)


def step_length(problem: Minimisation, product: float) -> float:
    """The α for which αL is `product`. A linear objective sets no scale."""
    return float(product / (problem.lipschitz or 1))


def any_product(source: Source) -> float:
    return float(source.log_uniform(0.1, 10) if source.chance(0.5) else source.log_uniform(0.01, 1000))


def first_order(product: Callable[[Source], float], *, inside: bool = False) -> Callable[..., Drawn]:
    """Draws αL by `product`, states x, and points z of Q."""

    def setup(source: Source, problem: Minimisation) -> Drawn:
        alpha = step_length(problem, product(source))
        return {"alpha": alpha}, {
            "x": points(source, problem, inside=inside),
            "z": points(source, problem, inside=True),
        }

    return setup


def second_order_states(source: Source, problem: Minimisation, beta: float) -> dict[str, Any]:
    """Velocities on the scale that β sets, and sometimes a start from rest."""
    x = points(source, problem)
    return {"x": x, "velocity": offsets(source, x.shape[1]) / beta * source.chance(0.8, len(x), 1)}


CONVEX_FLOW = Experiment(
    "projection.convex",
    projection.FLOW,
    minimisation.convex,
    first_order(any_product),
    flow_horizon,
    about="Convex functions on six kinds of set, with $α L$ from 0.01 to 1000, from starts in and outside $Q$.",
    takes=Minimisation,
)
