"""Theorem 1: from a strictly feasible start, the flow stays inside and converges monotonically."""

from dataclasses import replace
from functools import partial

import numpy as np

from generators import planting
from generators.precise import like
from generators.program import ConvexProgram, feasible_points, program
from generators.source import Source
from methods import interior
from theorems.approx import exp, norm, square
from theorems.claim import Claim, Condition, Drawn, Erratum, Experiment, Section
from theorems.inequality import Inequalities, at_most, less, never_increases, time_to_converge
from theorems.interior.common import (
    FEASIBLE_START,
    HYPOTHESES,
    PRINTED,
    REGULAR,
    constraint_growth,
    from_inside,
    longest_step,
    multiplier_sum,
    multipliers,
    reaches_solution,
)
from theorems.interior.multipliers import approach_theirs, ceiling_from_start
from theorems.interior.picture import balls_and_path
from theorems.samples import Samples

LONGEST_TIME = 1e8


def lands_inside(s: Samples) -> Inequalities:
    bound = (s.problem.constraint_lipschitz - 1 / s.alpha) / 2 * square(s.output)
    yield at_most("(2.19)", s.constraints(s.x + s.output), bound)


def stays_inside(s: Samples) -> Inequalities:
    g = s.constraints(s.x)
    yield at_most("g(x(t)) ≤ exp(−t) g(x⁰)", g, exp(-s.time) * g.first)
    yield at_most("x(t) is in Q", s.distance(s.x), 0, scale=norm(s.e))


def approaches(s: Samples) -> Inequalities:
    yield at_most("(A1.15)", square(s.output), -2 * (s.e @ s.output))


def has_approached(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield at_most("(A1.16)", s.energy(), r2.first - r2)
    yield never_increases("the distance from x* falls", norm(s.e))


def converges(s: Samples) -> Inequalities:
    yield from reaches_solution(s)
    yield from approach_theirs(s)


def own_multipliers_term(s: Samples) -> Inequalities:
    p, velocity = multipliers(s), s.output
    term, bound = -(p @ (s.jacobian(s.x) @ (s.e + velocity))), p.sum() / (2 * s.alpha) * square(velocity)
    middle = p @ s.constraints(s.solution) + bound
    yield at_most("(A1.7), first part", term, middle)
    yield at_most("(A1.7), second part", middle, bound)


def planted_multipliers_term(s: Samples) -> Inequalities:
    p, velocity = s.problem.multipliers, s.output
    bound = p @ (1 / s.alpha - s.problem.constraint_lipschitz) / 2 * square(velocity)
    yield at_most("(A1.8)", bound, -((s.jacobian(s.solution) @ (s.e + velocity)) @ p))


def approaches_faster(s: Samples) -> Inequalities:
    factor = 1 + (1 - s.alpha * s.problem.lipschitz / 2) / (1 + multiplier_sum(s))
    yield at_most("(A1.14)", factor * square(s.output), -2 * (s.e @ s.output))


def has_balls(s: Samples) -> Inequalities:
    """A violation is a certificate that S is empty. No solver is asked."""
    jacobian, ones = s.jacobian(s.x), like(np.ones(s.instance.dimension), s.x.value)
    yield at_most("no squared radius is negative", 2 * s.constraints(s.x), s.alpha * ((jacobian * jacobian) @ ones))


def lands_feasible(s: Samples) -> Inequalities:
    yield at_most("g(x + ẋ) ≤ 0", s.constraints(s.x + s.output), 0, scale=square(s.output) / s.alpha)


def starts_well(s: Samples) -> Inequalities:
    yield from has_balls(s)
    yield less("g(x + ẋ) < 0", s.constraints(s.x + s.output), 0)


def proved_horizon(s: Samples) -> float:
    """(1 + P) d(r²)/dt is at most −αℓ(2 − αℓ/2)r² by (A1.20), and −αγr²/(1 + αγ) by (A1.8) and (A1.12)."""
    a, b = float(s.alpha * s.problem.strong_convexity), float(s.alpha) * constraint_growth(s.problem)
    rate = max(a * (2 - a / 2), b / (1 + b)) / (1 + ceiling_from_start(s).size.item())
    return time_to_converge(rate / 2) if rate > 0 else np.inf


def _horizon(s: Samples) -> float:
    proved = proved_horizon(s)
    return proved if proved <= LONGEST_TIME else 100


def _from_anywhere(source: Source, problem: ConvexProgram) -> Drawn:
    return {"alpha": source.share() * longest_step(problem)}, {"x": planting.points(source, problem, inside=True)}


def _long_steps(source: Source, problem: ConvexProgram) -> Drawn:
    alpha = source.log_uniform(1.01, 100) / (problem.constraint_lipschitz.max(initial=0) or 1)
    return {"alpha": float(alpha)}, {"x": feasible_points(source, problem)}


RATE_IS_KNOWN = Condition(
    "$f$ or $⟨p*, g⟩$ is strongly convex, and the rate that follows gives a horizon of at most $10⁸$",
    lambda s: proved_horizon(s) <= LONGEST_TIME,
)

CONVEX_FLOW = Experiment(
    "interior.convex",
    interior.FLOW,
    program,
    from_inside,
    _horizon,
    about="Convex programs with up to 30 constraints on four kinds of set, with any allowed $α$, from strictly "
    "feasible starts.",
    takes=ConvexProgram,
)
CONVEX_DUAL_FLOW = replace(
    CONVEX_FLOW,
    name="interior.convex-dual",
    method=interior.DUAL_FLOW,
    family=partial(program, sets=[planting.space]),
    about="Convex programs with up to 30 constraints on $ℝⁿ$, with any allowed $α$, from strictly feasible starts.",
)
FLOWS = [CONVEX_FLOW, CONVEX_DUAL_FLOW]
ANY_START = replace(
    CONVEX_FLOW,
    name="interior.any-start",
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

FROM_ANY_START = Claim(
    "interior.thm1.any-start",
    "The flow converges, and is strictly interior, from every $x⁰$. In particular, it is defined there.",
    [ANY_START],
    source="Theorem 1",
    hypotheses=PRINTED,
    at_states=has_balls,
    erratum=Erratum(
        "missing hypothesis",
        "Where $gᵢ(x⁰) > α |∇gᵢ(x⁰)|²/2$, a ball has a negative squared radius, so $S$ is empty and the method is not "
        "defined. Nor is a trajectory interior if its start is not. Section 2 assumes a strictly feasible start, and "
        "with that the theorem is true.",
    ),
)

SECTION = Section(
    "Theorem 1",
    "The flow stays inside, and converges",
    [
        Claim(
            "interior.thm1.interior",
            "$gᵢ(x + ẋ) ≤ (Lᵢ − 1/α)/2 |ẋ|²$. The trajectory stays in $Q$ with $g(x(t)) ≤ exp(−t) g(x⁰) < 0$.",
            FLOWS,
            source="Theorem 1, (2.19)",
            hypotheses=HYPOTHESES,
            at_states=lands_inside,
            along=stays_inside,
        ),
        Claim(
            "interior.thm1.monotone",
            "$2 ⟨e, ẋ⟩ + |ẋ|² ≤ 0$, and so $r² + ∫₀ᵗ |ẋ|² ≤ r₀²$.",
            FLOWS,
            source="Theorem 1, (A1.15), (A1.16)",
            hypotheses=HYPOTHESES,
            at_states=approaches,
            along=has_approached,
        ),
        Claim(
            "interior.thm1.converges",
            "$x(t) → X*$. If the normals of the active constraints are independent, $p(t) → p*$ as well: near $x*$, "
            "$|p − p*|$ is at most a known multiple of $r$.",
            FLOWS,
            source="Theorem 1",
            hypotheses=HYPOTHESES,
            along=converges,
            subfamily=RATE_IS_KNOWN,
        ),
        FROM_ANY_START,
        FROM_ANY_START.corrected(
            "From every $x⁰ ∈ Q$ with $g(x⁰) < 0$, the flow is defined, is strictly interior, and converges.",
            experiments=FLOWS,
            hypotheses=HYPOTHESES,
            at_states=starts_well,
            along=lambda s: iter([*stays_inside(s), *reaches_solution(s)]),
            subfamily=RATE_IS_KNOWN,
        ),
        Claim(
            "interior.eqA1-7",
            "$⟨∇g(x)ᵀ p, x* − x − ẋ⟩ ≤ ⟨p, g(x*)⟩ + P/(2 α) |ẋ|² ≤ P/(2 α) |ẋ|²$.",
            FLOWS,
            kind="step",
            source="(A1.7)",
            hypotheses=HYPOTHESES,
            at_states=own_multipliers_term,
        ),
        Claim(
            "interior.eqA1-8",
            "$⟨∇g(x*)ᵀ p*, x* − x − ẋ⟩ ≥ Σ p*ᵢ (1/α − Lᵢ)/2 |ẋ|²$.",
            FLOWS,
            kind="step",
            source="(A1.8)",
            hypotheses=HYPOTHESES,
            at_states=planted_multipliers_term,
        ),
        Claim(
            "interior.eqA1-14",
            "$2 ⟨e, ẋ⟩ + (1 + (1 − α L₀/2)/(1 + P)) |ẋ|² ≤ 0$.",
            FLOWS,
            kind="step",
            source="(A1.14)",
            hypotheses=HYPOTHESES,
            at_states=approaches_faster,
        ),
        Claim(
            "interior.control.large-step",
            "With a long step, $x + ẋ$ is still feasible. (The trajectory itself stays inside for every $α$.)",
            [LONG_STEPS],
            kind="control",
            source="(2.19) without its bound on the step",
            hypotheses=[
                REGULAR,
                FEASIBLE_START,
                Condition("some $α Lᵢ > 1$", lambda s: (s.alpha * s.problem.constraint_lipschitz > 1).any()),
            ],
            at_states=lands_feasible,
        ),
    ],
    balls_and_path,
)
