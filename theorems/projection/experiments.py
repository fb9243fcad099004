"""Draws this paper's instances, and chooses how long its first-order flow is followed."""

from collections.abc import Callable
from dataclasses import replace

from generators import minimisation
from generators.minimisation import Minimisation
from generators.numerics.precise import Array, Number
from generators.numerics.tolerance import TAIL
from generators.planting import offsets, points
from generators.source import Source
from methods import projection
from theorems.language.claim import Drawn, Experiment
from theorems.language.inequality import time_to_converge
from theorems.language.samples import Samples


def step_length(problem: Minimisation, product: float) -> float:
    """Returns the α for which αL is `product`. A linear objective sets no scale."""
    return float(product / (problem.lipschitz or 1))


def any_product(source: Source) -> float:
    return float(source.log_uniform(0.1, 10) if source.chance(0.5) else source.log_uniform(0.01, 1000))


def short_product(source: Source) -> float:
    return 2 * source.share()


def first_order(product: Callable[[Source], float], *, inside: bool = False) -> Callable[..., Drawn]:
    """Draws αL by `product`, states x, and points z of Q."""

    def setup(source: Source, problem: Minimisation) -> Drawn:
        alpha = step_length(problem, product(source))
        return {"alpha": alpha}, {
            "x": points(source, problem, inside=inside),
            "z": points(source, problem, inside=True),
        }

    return setup


def second_order_states(source: Source, problem: Minimisation, beta: float) -> dict[str, Array]:
    """Draws points, and velocities on the scale that β sets. The start is sometimes at rest."""
    x = points(source, problem)
    return {"x": x, "velocity": offsets(source, x.shape[1]) / beta * source.chance(0.8, len(x), 1)}


def relaxations(s: Samples, count: float) -> float:
    """Returns `count` times the first-order flow's shortest time of relaxation."""
    return count / float(min(1, s.alpha * s.problem.lipschitz) or 1)


def time_to_settle(rate: Number, factor: Number) -> float:
    """Returns the time that x takes to settle, if its distance from X* is under factor·exp(−rate·t).

    That also bounds how far x moves from then on. `off_solutions` may be twice the distance, and the whole tail must
    be that close.
    """
    return time_to_converge(rate, 2 * factor) / (1 - TAIL)


def flow_decay(s: Samples) -> tuple[Number, Number]:
    """Returns the rate and the factor of a bound on r.

    For every α, φ = r²/2 + αD decays as exp(−min(1, αℓ)t) or faster, by (2.16).
    """
    return min(1, s.alpha * s.problem.growth) / 2, (1 + s.alpha * s.problem.lipschitz) ** 0.5


CONVEX_FLOW = Experiment(
    "projection.convex",
    projection.FLOW,
    minimisation.convex,
    first_order(any_product),
    lambda s: time_to_settle(*flow_decay(s)) if s.problem.growth > 0 else relaxations(s, 10**6),
    about="Convex functions on six kinds of set, with $α L$ from 0.01 to 1000, from starts in and outside $Q$.",
    takes=Minimisation,
)
SHORT_STEPS = replace(
    CONVEX_FLOW,
    name="projection.short-steps",
    setup=first_order(short_product),
    about="Convex functions on six kinds of set, some with a set of solutions, with any $α < 2/L$.",
)
LONG_STEPS = replace(
    CONVEX_FLOW,
    name="projection.long-steps",
    setup=first_order(lambda source: source.log_uniform(4.01, 1000)),
    about="Convex functions, with $α L$ from 4 to 1000.",
)
FROM_INSIDE = replace(
    CONVEX_FLOW,
    name="projection.from-inside",
    setup=first_order(lambda source: source.log_uniform(0.01, 1000), inside=True),
    about="Convex functions, with $α L$ from 0.01 to 1000, at points of $Q$.",
)
NONCONVEX = Experiment(
    "projection.nonconvex",
    projection.FLOW,
    minimisation.nonconvex,
    first_order(any_product, inside=True),
    # No rate is promised. The slowest case is a degenerate valley, where the residual falls as 1/t.
    lambda s: relaxations(s, 10**5),
    about="Functions with many local minima on boxes, balls, simplices and polytopes, with $α L$ from 0.01 to 1000.",
    takes=Minimisation,
)
