"""Draws the programs, steps and starts that this paper's claims are checked on."""

from dataclasses import replace
from functools import partial

import numpy as np

from generators import planting
from generators.convex_program.families import feasible_points, program, program_or_valley
from generators.convex_program.programs import ConvexProgram
from generators.numerics.precise import Array
from generators.source import Source
from methods import interior
from methods.interior import is_defined
from theorems.interior import horizons
from theorems.interior.common import longest_step
from theorems.language.claim import Drawn, Experiment


def from_inside(source: Source, problem: ConvexProgram, product: float = 2) -> Drawn:
    return {"alpha": source.share() * longest_step(problem, product)}, {"x": feasible_points(source, problem)}


def _multipliers(source: Source, *shape: int) -> Array:
    return np.asarray(source.log_uniform(0.01, 10, *shape) * source.chance(0.5, *shape))


def anywhere(source: Source, problem: ConvexProgram) -> Drawn:
    """Draws any α; feasible states, and others where S is not empty; test points z, and multipliers y."""
    alpha = longest_step(problem) * source.log_uniform(0.01, 100)
    inside, others = feasible_points(source, problem), planting.points(source, problem)
    roams = source.chance(0.5, len(inside))
    x = [b if roam and is_defined(problem, b, alpha) else a for a, b, roam in zip(inside, others, roams, strict=True)]
    y = _multipliers(source, len(x), len(problem.multipliers))
    return {"alpha": alpha}, {"x": np.array(x), "z": planting.points(source, problem), "y": y}


def _inside_with_test_points(source: Source, problem: ConvexProgram) -> Drawn:
    parameters, vectors = from_inside(source, problem, product=20)
    return parameters, {**vectors, "z": planting.points(source, problem)}


def _substituted(source: Source, problem: ConvexProgram) -> Drawn:
    parameters, vectors = from_inside(source, problem)
    return parameters, {**vectors, "y": _multipliers(source, len(vectors["x"]), len(problem.multipliers))}


def _from_anywhere(source: Source, problem: ConvexProgram) -> Drawn:
    return {"alpha": source.share() * longest_step(problem)}, {"x": planting.points(source, problem, inside=True)}


def _long_steps(source: Source, problem: ConvexProgram) -> Drawn:
    alpha = source.log_uniform(1.01, 100) / (problem.constraint_lipschitz.max(initial=0) or 1)
    return {"alpha": float(alpha)}, {"x": feasible_points(source, problem)}


# The definitions and the duality
_ABOUT = "with up to 30 constraints and any $α$, at feasible points and at others where $S$ is not empty."
FLOW = Experiment(
    "interior.flow", interior.FLOW, program, anywhere, about=f"Convex programs {_ABOUT}", takes=ConvexProgram
)
STEP = replace(FLOW, name="interior.step", method=interior.STEP)
DUAL_FLOW = replace(
    FLOW,
    name="interior.dual-flow",
    method=interior.DUAL_FLOW,
    family=partial(program, sets=[planting.space]),
    about=f"Convex programs on $ℝⁿ$ {_ABOUT}",
)
DUAL_STEP = replace(DUAL_FLOW, name="interior.dual-step", method=interior.DUAL_STEP)
GEOMETRY = replace(
    FLOW,
    name="interior.geometry",
    setup=_inside_with_test_points,
    about="Convex programs with up to 30 constraints and $α < 1/Lᵢ$, at strictly feasible points.",
)
SUBSTITUTION = replace(
    DUAL_FLOW,
    name="interior.substitution",
    setup=_substituted,
    about="Convex programs on $ℝⁿ$ with up to 30 constraints, at strictly feasible points.",
)

# Theorem 1
CONVEX_FLOW = Experiment(
    "interior.convex",
    interior.FLOW,
    program_or_valley,
    from_inside,
    horizons.time,
    about="Convex programs with up to 30 constraints on four kinds of set, with any allowed $α$, from strictly "
    "feasible starts. A third have a set of solutions with a planted error bound.",
    takes=ConvexProgram,
)
CONVEX_DUAL_FLOW = replace(
    CONVEX_FLOW,
    name="interior.convex-dual",
    method=interior.DUAL_FLOW,
    family=partial(program_or_valley, sets=[planting.space]),
    about="Convex programs with up to 30 constraints on $ℝⁿ$, with any allowed $α$, from strictly feasible starts. "
    "A third have a set of solutions with a planted error bound.",
)
FLOWS = [CONVEX_FLOW, CONVEX_DUAL_FLOW]
ANY_START = replace(
    CONVEX_FLOW,
    name="interior.any-start",
    family=program,
    setup=_from_anywhere,
    about="Convex programs with any allowed $α$, at any points of $Q$.",
)
LONG_STEPS = replace(
    CONVEX_FLOW,
    name="interior.long-steps",
    family=partial(program, kinds=["quadratic", "both"]),
    setup=_long_steps,
    about="Convex programs with curved constraints and the greatest $α Lᵢ$ from 1 to 100, at strictly feasible points.",
)

# Theorem 2
STRONG_FLOW = replace(
    CONVEX_FLOW,
    name="interior.strongly-convex",
    family=partial(program, strong=True),
    about="Strongly convex programs with $L₀/ℓ$ up to 1000 and up to 30 constraints, on four kinds of set, with any "
    "allowed $α$.",
)
STRONG_DUAL_FLOW = replace(
    CONVEX_DUAL_FLOW,
    name="interior.strongly-convex-dual",
    family=partial(program, strong=True, sets=[planting.space]),
    about="Strongly convex programs with $L₀/ℓ$ up to 1000 and up to 30 constraints, on $ℝⁿ$, with any allowed $α$.",
)
GENTLE = replace(
    STRONG_FLOW,
    name="interior.gentle",
    family=partial(program, strong=True, bending=[0.099]),
    setup=partial(from_inside, product=4),
    about="Strongly convex programs with each $Lᵢ < L₀/4$, and any $α < 4/L₀$, at strictly feasible points.",
)

# Theorem 3
CONVEX_STEPS = replace(
    CONVEX_FLOW,
    name="interior.iteration",
    method=interior.STEP,
    family=partial(program_or_valley, condition=30),
    horizon=horizons.steps,
    until=horizons.has_arrived,
)
CONVEX_DUAL_STEPS = replace(
    CONVEX_STEPS,
    name="interior.dual-iteration",
    method=interior.DUAL_STEP,
    family=partial(program_or_valley, condition=30, sets=[planting.space]),
    about=CONVEX_DUAL_FLOW.about,
)
STEPS = [CONVEX_STEPS, CONVEX_DUAL_STEPS]
ANY_FIRST_ITERATE = replace(ANY_START, name="interior.any-first-iterate", method=interior.STEP)

# Theorem 4
_MOSTLY_GENTLE = partial(program, strong=True, bending=[0.1, 0.3, 1, 3])  # the second branch needs Lᵢ < L₀
STRONG_STEPS = replace(
    STRONG_FLOW,
    name="interior.strongly-convex-iteration",
    method=interior.STEP,
    family=_MOSTLY_GENTLE,
    horizon=lambda s: 200,
)
STRONG_DUAL_STEPS = replace(
    STRONG_DUAL_FLOW,
    name="interior.strongly-convex-dual-iteration",
    method=interior.DUAL_STEP,
    family=partial(_MOSTLY_GENTLE, sets=[planting.space]),
    horizon=STRONG_STEPS.horizon,
)
GENTLE_STEPS = replace(
    STRONG_STEPS,
    name="interior.gentle-iteration",
    family=partial(program, strong=True, bending=[0.199]),
    setup=from_inside,
    about="Strongly convex programs with each $Lᵢ < L₀/2$, and any $α < 2/L₀$, at strictly feasible points.",
)
