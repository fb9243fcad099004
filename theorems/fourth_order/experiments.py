"""Draws the programs, coefficients and starts that this paper's claims are checked on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from generators import planting
from generators.convex_program.families import SIMPLE_SETS, program, program_or_valley
from generators.convex_program.programs import ConvexProgram
from generators.numerics.precise import Array
from generators.planting import offsets, points
from generators.source import Source
from methods import fourth_order
from methods.fourth_order import Settling, Swinging
from theorems.fourth_order.horizons import horizon
from theorems.fourth_order.region import BETAS, L0, Limits, limits_at, lipschitz
from theorems.language.claim import Drawn, Experiment

SETS = (*SIMPLE_SETS, planting.polyhedron)


def draw_limits(source: Source, *, mended: bool = False, least: float = 1e-3) -> Limits:
    """Draws limits of the coefficients, often close to an edge of the region: as close as `least` of each range."""
    return limits_at(*(source.share(least) for _ in range(4)), mended=mended)


def draw_states(source: Source, problem: ConvexProgram, beta2: float, beta3: float) -> dict[str, Array]:
    """Draws points in and outside U₀, and derivatives that are 0 or on the scales that their coefficients set."""
    u = points(source, problem)
    count, n = u.shape
    distances = np.linalg.norm(u - problem.solution, axis=1, keepdims=True)
    vectors = {"u": u}
    for name, weight in {"u1": 1, "u2": beta2, "u3": beta3}.items():
        alike = distances * source.log_uniform(0.1, 3, count, 1) * source.directions(count, n)
        drawn = np.where(source.chance(0.4, count, 1), offsets(source, n), alike)
        vectors[name] = drawn / weight * source.chance(0.8, count, 1)
    return vectors


def constant(source: Source, problem: ConvexProgram, draw: Callable[[Source], Limits] = draw_limits) -> Drawn:
    limit = draw(source)
    # Linear functions set no scale: then κ = 1 for every α.
    alpha = float((1 - limit.kappa) / (L0(problem) or source.units))
    parameters = {"alpha": alpha, "beta2": limit.beta2, "beta3": limit.beta3, "beta4": limit.beta4}
    return parameters, draw_states(source, problem, limit.beta2, limit.beta3)


def varying(
    source: Source, problem: ConvexProgram, draw: Callable[[Source], Limits] = draw_limits, *, excess: float = 30
) -> Drawn:
    """Draws coefficients that vary with time, and states.

    Each βᵢ has an excess of its own over its limit. A trajectory starts at t = 0.
    """
    parameters, vectors = constant(source, problem, draw)
    parameters |= {name: Settling(parameters[name], source.log_uniform(0.03, excess)) for name in BETAS}
    if source.chance(0.7):
        parameters["alpha"] = Swinging(parameters["alpha"] * source.uniform(0.2, 1), parameters["alpha"])
    times = np.append(0, source.log_uniform(0.01, 100, source.samples - 1))
    return parameters, {**vectors, "t": times[:, None]}


def _either(source: Source, problem: ConvexProgram) -> Drawn:
    return varying(source, problem) if source.chance(0.5) else constant(source, problem)


def _any_program(source: Source) -> ConvexProgram:
    return program(source, sets=SETS, constraints=0 if source.chance(0.25) else 30)


def _any_parameters(source: Source, problem: ConvexProgram) -> Drawn:
    alpha = float(source.log_uniform(0.01, 100) / (lipschitz(problem) or source.units))
    betas = {name: source.log_uniform(0.003, 3) for name in BETAS}
    return {"alpha": alpha, **betas}, draw_states(source, problem, betas["beta2"], betas["beta3"])


def _triples(source: Source, problem: ConvexProgram) -> Drawn:
    """Draws points u, w and z. Each z is moved towards the Slater point, until convexity puts it just inside U."""
    centre, margin = problem.slater, -problem.constraints(problem.slater)
    z = points(source, problem, inside=True)
    rise = np.array([((problem.constraints(point) + margin) / margin).max(initial=0) for point in z])
    feasible = centre + (z - centre) / np.maximum(1, 1.01 * rise)[:, None]
    return {}, {"u": points(source, problem), "w": points(source, problem), "z": feasible}


def _trajectory_limits(source: Source) -> Limits:
    """Draws limits from the whole printed region: evenly, or near its edges, where the flow rings or crawls."""
    if source.chance(0.3):
        return draw_limits(source, least=0.01)
    return limits_at(*source.uniform(0.01, 0.99, 4), mended=False)


def _trajectory(source: Source, problem: ConvexProgram) -> Drawn:
    setup = partial(varying, excess=3) if source.chance(0.5) else constant
    return setup(source, problem, _trajectory_limits)


def _large_limits(source: Source) -> Limits:
    """Draws limits, mostly where the βᵢ are large, since a small β₄ magnifies the error of a linearisation."""
    return limits_at(*source.uniform(0.8, 0.999, 4), mended=False) if source.chance(0.7) else draw_limits(source)


def _binding_program(source: Source) -> ConvexProgram:
    """Draws a program whose first constraint binds.

    That constraint is moved through the solution, and keeps its value at the Slater point.
    """
    drawn = program(source, strong=True, variables=6, constraints=3)
    g, inward, first = drawn.inequalities, drawn.slater - drawn.solution, np.arange(len(drawn.multipliers)) == 0
    lift = g.levels * first
    moved = replace(g, levels=g.levels - lift, slopes=g.slopes + np.outer(lift, inward) / (inward @ inward))
    return replace(drawn, inequalities=moved, multipliers=np.where(first, 1.0, drawn.multipliers))


def _undamped_limits(source: Source) -> Limits:
    kappa = 1 - source.share()
    beta2, beta3 = kappa * source.uniform(0.2, 0.95), source.log_uniform(0.03, 1)
    return Limits(kappa, beta2, beta3, max(0, beta2 * beta3 - beta3**2) + source.log_uniform(0.01, 1))


ANY_PARAMETERS = Experiment(
    "fourth-order.flow",
    fourth_order.FLOW,
    _any_program,
    _any_parameters,
    about="Convex programs with from 0 to 30 constraints on five kinds of $U₀$, with any positive parameters.",
    takes=ConvexProgram,
)
FUNCTIONS = Experiment("fourth-order.functions", None, program, _triples, about="Convex programs.", takes=ConvexProgram)
CONSTANT_COEFFICIENTS = Experiment(
    "fourth-order.constant",
    fourth_order.FLOW,
    partial(program, sets=SETS),
    constant,
    about="Convex programs with up to 30 constraints on five kinds of $U₀$, with constant coefficients from the "
    "whole printed region, at feasible and infeasible points.",
    takes=ConvexProgram,
)
ANY_COEFFICIENTS = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.printed-region",
    setup=_either,
    about="Convex programs with up to 30 constraints on five kinds of $U₀$, with constant or time-varying "
    "coefficients from the whole printed region, at feasible and infeasible points.",
)
MENDED_REGION = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.mended-region",
    setup=partial(constant, draw=partial(draw_limits, mended=True)),
    about="Convex programs, with constant coefficients from the whole region that the mended conditions allow.",
)
VARYING_COEFFICIENTS = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.varying",
    setup=varying,
    about="Convex programs, with each $βᵢ(t)$ falling as $1/(1 + t)$ to a limit in the printed region, from up to "
    "31 times that limit, and with steps $α(t)$ that have no limit.",
)
_small_program = partial(program_or_valley, strong=0.8, condition=30, sets=SETS, variables=12, constraints=8)
TRAJECTORIES = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.trajectories",
    family=_small_program,
    setup=_trajectory,
    horizon=horizon,
    about="Convex programs with up to 12 variables and 8 constraints on five kinds of $U₀$, from feasible and "
    "infeasible starts, with constant or time-varying coefficients from the whole printed region. A third have a set "
    "of solutions.",
)
NEAR_SOLUTION = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.near-solution",
    family=partial(program, variables=6, constraints=3),
    setup=partial(constant, draw=_large_limits),
    about="Convex programs with up to 6 variables and 3 constraints, with constant coefficients from the whole "
    "printed region, and mostly from its corner where they are largest.",
    takes=None,
)
UNDAMPED = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.undamped",
    family=_binding_program,
    setup=partial(constant, draw=_undamped_limits),
    horizon=horizon,
    about="Strongly convex programs with a binding constraint, and coefficients with $β₂ β₃ < β₄ + β₃²$.",
    takes=None,
)
