"""Theorem 3. Let f and g be convex, with Lipschitz gradients and a Slater point, and let α < min(2/L₀, 1/Lᵢ).

Then, from a strictly feasible start, the iterations (3.1) and (3.3), (3.4) stay feasible and tend to a solution.

Here `s.e` is x − x* and `s.output` is x⁺. P is the sum of the multipliers.
"""

from theorems.interior import horizons
from theorems.interior.common import FEASIBLE_START, HYPOTHESES, multiplier_sum
from theorems.interior.experiments import ANY_FIRST_ITERATE, STEPS
from theorems.interior.multipliers import SHARPEST, WHERE_UNIQUE, approach_theirs
from theorems.interior.pictures import iterates
from theorems.interior.theorem1 import converges, has_balls
from theorems.language.approx import Quantity, norm, square
from theorems.language.claim import Claim, Erratum, Section
from theorems.language.inequality import Inequalities, at_most, less, never_increases
from theorems.language.samples import Samples

LAST_STEPS = 50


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


def multipliers_converge(s: Samples) -> Inequalities:
    yield from approach_theirs(s.rows(slice(-LAST_STEPS, None)))


def gain(s: Samples) -> Quantity:
    """Returns c|x⁺ − x|², with the printed c."""
    return (2 - s.alpha * s.problem.lipschitz) / (1 + multiplier_sum(s)) * square(s.output - s.x)


def gains_as_printed(s: Samples) -> Inequalities:
    yield at_most("(A2.5)", gain(s), square(s.e) - square(s.output - s.solution))


def gains(s: Samples) -> Inequalities:
    yield at_most("(A2.5) with its ½", gain(s) / 2, square(s.e) - square(s.output - s.solution))


FROM_ANY_START = Claim(
    "interior.thm3.any-start",
    "The iteration is defined from every $x⁰ ∈ Q$, feasible or not. (As for the flow, $S$ can be empty.)",
    [ANY_FIRST_ITERATE],
    kind="control",
    source="Theorem 3 without the strictly feasible start of (2.1)",
    hypotheses=HYPOTHESES,
    waives=[FEASIBLE_START],
    at_states=has_balls,
)
EQ_A2_5 = Claim(
    "interior.eqA2-5",
    "$|x⁺ − x*|² + c |x⁺ − x|² ≤ r²$, with $c = (2 − α L₀)/(1 + Σ Cᵢ)$.",
    STEPS,
    kind="step",
    source="(A2.5)",
    hypotheses=HYPOTHESES,
    at_states=gains_as_printed,
    reading=SHARPEST,
    erratum=Erratum(
        "misprint",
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
            "$xⁿ$ tends to a point of $X*$.",
            STEPS,
            source="Theorem 3",
            hypotheses=HYPOTHESES,
            along=converges,
            subfamily=horizons.STEPS_ARE_PROVED,
        ),
        Claim(
            "interior.thm3.multipliers",
            "The limit points of $pⁿ$ are multipliers of the problem.",
            STEPS,
            kind="step",
            source="the end of the proof of Theorem 3",
            hypotheses=HYPOTHESES,
            along=multipliers_converge,
            reading=f"{WHERE_UNIQUE} We read the last {LAST_STEPS} steps of each run.",
        ),
        FROM_ANY_START,
        FROM_ANY_START.corrected(
            "From every start that the paper admits, the iteration is defined, $x⁺$ is strictly feasible, and $xⁿ$ "
            "tends to a point of $X*$.",
            kind="theorem",
            source="Theorem 3, with the start of (2.1)",
            reading="“For all $x⁰$” means all the starts for which (2.1) and its analogues define the method.",
            experiments=STEPS,
            at_states=starts_well,
            along=converges,
            subfamily=horizons.STEPS_ARE_PROVED,
        ),
        EQ_A2_5,
        EQ_A2_5.corrected(
            "$|x⁺ − x*|² + c/2 |x⁺ − x|² ≤ r²$, with $c = (2 − α L₀)/(1 + Σ Cᵢ)$.", at_states=gains, reading=SHARPEST
        ),
    ],
    iterates,
)
