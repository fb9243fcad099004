"""The quantities and the experiments that this paper's claims share."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from generators import planting
from generators.planting import offsets, points
from generators.program import SIMPLE_SETS, ConvexProgram, program
from generators.source import Source
from methods import fourth_order
from methods.fourth_order import Settling, Swinging, linearised_step
from theorems.approx import Approx, approx
from theorems.claim import Drawn, Experiment
from theorems.fourth_order.region import BETAS, L0, Limits, draw_limits
from theorems.samples import Samples

SETS = (*SIMPLE_SETS, planting.polyhedron)


def derivatives(s: Samples) -> list[Any]:
    """e, u′, u″, u‴ and u⁗."""
    return [s.e, s.u1, s.u2, s.u3, s.output]


def terms(s: Samples) -> list[Any]:
    """u′, β₂u″, β₃u‴ and β₄u⁗."""
    return [s.u1, s.beta2 * s.u2, s.beta3 * s.u3, s.beta4 * s.output]


def step(s: Samples) -> Any:
    """D."""
    first, second, third, fourth = terms(s)
    return first + second + third + fourth


def multipliers(s: Samples) -> Approx:
    """ν, from our own solution of (7). They need not be unique, so they count as given numbers."""
    alpha = approx(s.alpha)
    return s.apply(lambda u, a: linearised_step(s.problem, u, a[0])[1], s.u, alpha, steepness=0)


def draw_states(source: Source, problem: ConvexProgram, beta2: float, beta3: float) -> dict[str, Any]:
    """Points in and outside U₀, and derivatives that are 0 or on the scales that their coefficients set."""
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
    """Each βᵢ has an excess of its own. A trajectory starts at t = 0."""
    parameters, vectors = constant(source, problem, draw)
    parameters |= {name: Settling(parameters[name], source.log_uniform(0.03, excess)) for name in BETAS}
    if source.chance(0.7):
        parameters["alpha"] = Swinging(parameters["alpha"] * source.uniform(0.2, 1), parameters["alpha"])
    times = np.append(0, source.log_uniform(0.01, 100, source.samples - 1))
    return parameters, {**vectors, "t": times[:, None]}


def _either(source: Source, problem: ConvexProgram) -> Drawn:
    return varying(source, problem) if source.chance(0.5) else constant(source, problem)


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
