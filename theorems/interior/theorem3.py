"""Theorem 3: from a strictly feasible start, the iteration stays inside and converges monotonically."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from generators import planting
from generators.problem import Instance
from generators.program import program
from generators.tolerance import CONVERGED
from methods import interior
from theorems.approx import norm, square
from theorems.claim import Claim, Condition, Erratum, Section
from theorems.inequality import Inequalities, at_most, less, never_increases
from theorems.interior.common import HYPOTHESES, PRINTED, constraint_growth, multiplier_sum, reaches_solution
from theorems.interior.picture import iterates
from theorems.interior.theorem1 import ANY_START, CONVEX_FLOW, has_balls
from theorems.samples import Samples

MOST_STEPS = 2500


def lands_inside(s: Samples) -> Inequalities:
    bound = (s.problem.constraint_lipschitz - 1 / s.alpha) / 2 * square(s.output - s.x)
    yield at_most("(3.9)", s.constraints(s.output), bound)


def stays_inside(s: Samples) -> Inequalities:
    yield at_most("g(xⁿ) ≤ 0", s.constraints(s.x), 0)
    yield at_most("xⁿ is in Q", s.distance(s.x), 0, scale=norm(s.e))


def starts_well(s: Samples) -> Inequalities:
    yield from has_balls(s)
    yield less("g(x⁺) < 0", s.constraints(s.output), 0)


def approaches(s: Samples) -> Inequalities:
    yield at_most("|x⁺ − x*| ≤ |x − x*|", norm(s.output - s.solution), norm(s.e))


def has_approached(s: Samples) -> Inequalities:
    yield never_increases("the distance from x* falls", norm(s.e))


def gain(s: Samples) -> Any:
    """c|x⁺ − x|², with the printed c."""
    return (2 - s.alpha * s.problem.lipschitz) / (1 + multiplier_sum(s)) * square(s.output - s.x)


def gains_as_printed(s: Samples) -> Inequalities:
    yield at_most("(A2.5)", gain(s), square(s.e) - square(s.output - s.solution))


def gains(s: Samples) -> Inequalities:
    yield at_most("(A2.5) with its ½", gain(s) / 2, square(s.e) - square(s.output - s.solution))


@lru_cache(maxsize=1)
def proved_steps(instance: Instance) -> int | None:
    """How many steps it takes to converge, by the proved ratios at our own iterates; None if it is too many.

    A step multiplies r² by at most q(α) of Theorem 4, and by (1 + P)/(1 + P + αγ), from (A2.3).
    """
    problem: Any = instance.problem
    alpha, x, bound, goal = instance.parameters["alpha"], instance.vectors["x"][0], 1.0, (CONVERGED / 2) ** 2
    a = float(min(alpha * c * (2 - alpha * c) for c in (problem.strong_convexity, problem.lipschitz)))
    b = float(alpha) * constraint_growth(problem)

    def ratio(P: float) -> float:
        return min(1 - a / (1 + P), (1 + P) / (1 + P + b))

    for done in range(MOST_STEPS + 1):
        if bound <= goal:
            return done
        if bound * ratio(0) ** (MOST_STEPS - done) > goal:
            break
        d, p = interior.subproblem(problem, x, alpha)
        x, bound = x + d, bound * ratio(float(p.sum()))
    return None


RATE_IS_KNOWN = Condition(
    f"$f$ or $⟨p*, g⟩$ is strongly convex, and the ratios that follow give a horizon of at most {MOST_STEPS} steps",
    lambda s: proved_steps(s.instance) is not None,
)

CONVEX_STEPS = replace(
    CONVEX_FLOW,
    name="interior.iteration",
    method=interior.STEP,
    family=partial(program, condition=30),
    horizon=lambda s: proved_steps(s.instance) or 100,
)
CONVEX_DUAL_STEPS = replace(
    CONVEX_STEPS,
    name="interior.dual-iteration",
    method=interior.DUAL_STEP,
    family=partial(program, condition=30, sets=[planting.space]),
    about="Convex programs with up to 30 constraints on $ℝⁿ$, with any allowed $α$, from strictly feasible starts.",
)
STEPS = [CONVEX_STEPS, CONVEX_DUAL_STEPS]

FROM_ANY_START = Claim(
    "interior.thm3.any-start",
    "The iteration converges, and is interior, from every $x⁰$. In particular, it is defined there.",
    [replace(ANY_START, name="interior.any-first-iterate", method=interior.STEP)],
    source="Theorem 3",
    hypotheses=PRINTED,
    at_states=has_balls,
    erratum=Erratum(
        "missing hypothesis",
        "As in Theorem 1, $S$ can be empty at an infeasible start, and then there is no first step. From a strictly "
        "feasible start the theorem is true.",
    ),
)
EQ_A2_5 = Claim(
    "interior.eqA2-5",
    "$|x⁺ − x*|² + c |x⁺ − x|² ≤ r²$, with $c = (2 − α L₀)/(1 + P)$.",
    STEPS,
    kind="step",
    source="(A2.5)",
    hypotheses=HYPOTHESES,
    at_states=gains_as_printed,
    erratum=Erratum(
        "slip",
        "Two lines earlier the coefficient is $c/2$, and the definition of $c$ drops the half. It fails even when all "
        "the multipliers are 0. The proof of Theorem 3 needs only some $c > 0$.",
    ),
)

SECTION = Section(
    "Theorem 3",
    "The iteration stays inside, and converges",
    [
        Claim(
            "interior.thm3.interior",
            "$gᵢ(x⁺) ≤ (Lᵢ − 1/α)/2 |x⁺ − x|²$, and so every iterate is feasible.",
            STEPS,
            source="Theorem 3, (3.9)",
            hypotheses=HYPOTHESES,
            at_states=lands_inside,
            along=stays_inside,
        ),
        Claim(
            "interior.thm3.monotone",
            "No step moves away from a solution.",
            STEPS,
            source="the proof of Theorem 3",
            hypotheses=HYPOTHESES,
            at_states=approaches,
            along=has_approached,
        ),
        Claim(
            "interior.thm3.converges",
            "$xⁿ → X*$.",
            STEPS,
            source="Theorem 3",
            hypotheses=HYPOTHESES,
            along=reaches_solution,
            subfamily=RATE_IS_KNOWN,
        ),
        FROM_ANY_START,
        FROM_ANY_START.corrected(
            "From every $x⁰ ∈ Q$ with $g(x⁰) < 0$, the iteration is defined, is interior, and converges.",
            experiments=STEPS,
            hypotheses=HYPOTHESES,
            at_states=starts_well,
            along=lambda s: iter([*stays_inside(s), *reaches_solution(s)]),
            subfamily=RATE_IS_KNOWN,
        ),
        EQ_A2_5,
        EQ_A2_5.corrected("$|x⁺ − x*|² + c/2 |x⁺ − x|² ≤ r²$, with $c = (2 − α L₀)/(1 + P)$.", at_states=gains),
    ],
    iterates,
)
