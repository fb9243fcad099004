"""Draws this paper's instances."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from generators.equilibrium import families
from generators.equilibrium.goals import Equilibrium
from generators.equilibrium.quadratic import Affine, LinearGame, QuadraticEquilibrium
from generators.planting import points
from generators.source import Source
from methods import prediction as methods
from methods.flows.method import Method
from theorems.language.approx import norm
from theorems.language.claim import Drawn, Experiment
from theorems.prediction.horizons import arrival_time, beyond, capture_radius, implicit_arrival_time, until_converged

IMPLICIT_DIMENSION = 8
"""This is the largest dimension in which an implicit flow is integrated. Its definition is checked in every
dimension.
"""

_SHORTEST_START = 0.01


def step_length(problem: Equilibrium, product: float) -> float:
    """Returns the α for which αL is `product`. A constant operator has only its length for a scale."""
    return float(product / (problem.lipschitz or np.linalg.norm(problem.operator(problem.solution)) or 1))


def allowed(source: Source) -> float:
    """Draws any αL that the theorems allow."""
    return float(source.share() / 2**0.5)


def states(product: Callable[[Source], float], *, inside: bool = False) -> Callable[..., Drawn]:
    """Draws αL by `product`, states x, and further points z."""

    def setup(source: Source, problem: Equilibrium) -> Drawn:
        alpha, x = step_length(problem, product(source)), points(source, problem, inside=inside)
        # The first state starts the trajectory. If it was projected on the solution, another takes its place.
        start = int(np.argmax(np.linalg.norm(x - problem.solution, axis=1) > _SHORTEST_START))
        x[[0, start]] = x[[start, 0]]
        return {"alpha": alpha}, {"x": x, "z": points(source, problem)}

    return setup


ANY_PROBLEM = Experiment(
    "prediction.any-problem",
    methods.FLOW,
    families.arbitrary,
    states(allowed),
    about="Sharp, quadratic, degenerate and unstable equilibria, with any allowed step, at states in and outside $Ω$.",
    takes=Equilibrium,
)


# The definitions


def _any_product(source: Source) -> float:
    return float(source.log_uniform(0.01, 10))


def of_definition(name: str, method: Method, *, is_implicit: bool) -> Experiment:
    return replace(
        ANY_PROBLEM,
        name=f"prediction.{name}",
        method=method,
        setup=states(allowed if is_implicit else _any_product),
        about="Sharp, quadratic, degenerate and unstable equilibria, with "
        + ("any allowed step." if is_implicit else "$α L$ from 0.01 to 10."),
    )


# Sections 2 and 3


def _pairs(source: Source, problem: Equilibrium) -> Drawn:
    return {}, {name: points(source, problem, inside=True) for name in ("v", "w")}


def _pairs_along_kernel(source: Source, problem: Affine) -> Drawn:
    """Draws pairs of points, in half of which w differs from v* only in variables that M ignores."""
    _, vectors = _pairs(source, problem)
    vectors["w"][::2] = np.where(problem.coupling.any(axis=0), problem.solution, vectors["w"][::2])
    return {}, vectors


def _with_minima(kind: Callable[[Source, int], QuadraticEquilibrium]) -> Callable[[Source, int], Equilibrium]:
    return lambda source, n: families.with_minima(source, kind(source, n))


def _experiment(
    name: str, about: str, takes: type[Equilibrium] | None, *kinds: Callable[[Source, int], Equilibrium]
) -> Experiment:
    def family(source: Source) -> Equilibrium:
        return source.choice(kinds)(source, source.dimension())

    return Experiment(f"prediction.{name}", None, family, _pairs, about=about, takes=takes)


SADDLES = _experiment(
    "saddles",
    "Convex–concave functions on six kinds of set, and matrix games.",
    Equilibrium,
    lambda source, n: families.saddle(source, n, 0.0),
    lambda source, n: families.matrix_game(source, n, "any"),
)
SKEW_PROBLEMS = _experiment(
    "skew-symmetric",
    "Quadratic equilibria, saddle problems, matrix games and sets of solutions.",
    Equilibrium,
    families.skew_symmetric,
    families.skew_symmetric,
    families.solution_set,
)
BELOW_ZERO = _experiment(
    "below-zero",
    "Affine operators on a box, monotone and not, whose $Φ$ is a negative constant on the diagonal.",
    None,
    families.below_zero,
)
ZERO_DIAGONAL = _experiment(
    "zero-diagonal",
    "Quadratic equilibria whose $Φ$ is 0 on the diagonal, saddle problems and matrix games.",
    Equilibrium,
    families.normalised,
    families.normalised,
    lambda source, n: families.saddle(source, n, 0.0),
    lambda source, n: families.matrix_game(source, n, "any"),
)
SOLUTION_SETS = _experiment(
    "solution-sets",
    "Affine operators with quadratic growth away from a box of solutions, monotone and not.",
    Equilibrium,
    _with_minima(lambda source, n: families.solution_set(source, n, leaks=bool(source.chance(0.7)))),
)
DEFINITE = _experiment(
    "definite",
    "(3.1) on six kinds of set, with $M$ positive definite.",
    Affine,
    lambda source, n: families.quadratic(source, n, source.log_uniform(1e-3, 10)),
)
NONNEGATIVE = _experiment(
    "nonnegative",
    "(3.1) with a single solution, where $M$ is skew or positive definite.",
    Affine,
    _with_minima(lambda source, n: families.rotation(source, n - n % 2)),
    _with_minima(lambda source, n: families.quadratic(source, n, source.log_uniform(1e-3, 10))),
)
SINGULAR = _experiment("singular", "(3.1) with $M$ symmetric and singular.", Affine, _with_minima(families.singular))
BENT_KERNEL = replace(
    _experiment(
        "bent-kernel",
        "(3.1) with $M$ symmetric and singular, and $N$ positive on its kernel.",
        None,
        _with_minima(families.bent_kernel),
    ),
    setup=_pairs_along_kernel,
)
GAMES = _experiment(
    "linear-games",
    "Linear games on bounded sets, with a single equilibrium inside them.",
    LinearGame,
    families.bounded_linear_game,
)
PURE_GAMES = _experiment(
    "pure-linear-games", "Linear games whose equilibrium is a vertex.", LinearGame, families.pure_linear_game
)


# The controls


def _small_quadratic(source: Source) -> Equilibrium:
    return families.quadratic(source, source.dimension(high=6), source.log_uniform(0.1, 10))


ROTATIONS = Experiment(
    "prediction.rotations",
    methods.UNCONTROLLED_FLOW,
    lambda source: families.rotation(source, source.dimension()),
    states(allowed),
    about="Rotations around a solution inside $Ω$, with any allowed step.",
)
LONG_STEPS = replace(
    ROTATIONS,
    name="prediction.long-steps",
    method=methods.FLOW,
    family=_small_quadratic,
    setup=states(lambda source: source.log_uniform(1.01, 10)),
    about="Quadratic equilibria, with $α L$ from 1 to 10.",
)


# Theorem 1


def _near_capture(source: Source, problem: Equilibrium) -> Drawn:
    """Draws a step and states, a third of which lie on either side of the distance ρ from v*."""
    alpha, x = step_length(problem, allowed(source)), points(source, problem)
    if rho := float(capture_radius(problem, alpha)):
        count, n = x[1::3].shape
        x[1::3] = problem.solution + rho * source.uniform(0, 2, count, 1) * source.directions(count, n)
    return {"alpha": alpha}, {"x": x}


SHARP = Experiment(
    "prediction.sharp",
    methods.FLOW,
    lambda source: families.sharp(source, 24),  # a trajectory meets a kink for each face
    _near_capture,
    lambda s: beyond(arrival_time(s.problem, s.alpha, norm(s.e).first)),
    about="Sharp equilibria of operators that are monotone and not, of saddle problems and of games, with any "
    "allowed step, from starts in and outside $Ω$.",
    takes=Equilibrium,
)
SHARP_IMPLICIT = replace(
    SHARP,
    name="prediction.sharp-implicit",
    method=methods.IMPLICIT_FLOW,
    family=lambda source: families.sharp(source, IMPLICIT_DIMENSION),
    horizon=lambda s: beyond(implicit_arrival_time(s.problem, s.alpha, norm(s.e).first)),
)
_EXPLICIT = replace(SHARP, name="prediction.sharp-steps", method=methods.STEP, family=families.sharp, horizon=None)
SHARP_STEPS = [_EXPLICIT, replace(_EXPLICIT, name="prediction.sharp-implicit-steps", method=methods.IMPLICIT_STEP)]


# Theorem 3


def _mostly_long(source: Source) -> float:
    """Draws αL, mostly large.

    A rotation is damped at the rate α²L², so a short step takes too many turns to converge.
    """
    return allowed(source) if source.chance(0.15) else (1 - source.share() / 2) / 2**0.5


DEGENERATE = Experiment(
    "prediction.degenerate",
    methods.FLOW,
    families.degenerate,
    states(_mostly_long),
    until_converged,
    about="Rotations, monotone and not, matrix games, linear games, saddle problems and sets of solutions, with any "
    "allowed step, mostly a long one.",
    takes=Equilibrium,
)
DEGENERATE_IMPLICIT = replace(
    DEGENERATE,
    name="prediction.degenerate-implicit",
    method=methods.IMPLICIT_FLOW,
    family=lambda source: families.degenerate(source, IMPLICIT_DIMENSION),
)
FROM_ANYWHERE = Experiment(
    "prediction.steep-outside",
    methods.FLOW,
    families.steep_outside,
    states(allowed),
    about="Quadratic equilibria whose operator is steeper outside $Ω$, at states in and outside $Ω$.",
)
FROM_INSIDE = replace(
    FROM_ANYWHERE,
    name="prediction.steep-outside-from-inside",
    setup=states(allowed, inside=True),
    horizon=until_converged,
    about="Quadratic equilibria whose operator is steeper outside $Ω$, from starts in $Ω$.",
)
