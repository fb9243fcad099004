"""Theorem 2. Let f be convex, with an L-Lipschitz gradient, and have a minimum on Q. From any start in ℝⁿ:

(a) if α < 2/L, the flow (2.2) converges to a solution, and its distance from that solution never increases;
(b) for any α > 0, it converges to a solution, and f(x) − f* ≤ C/t.
"""

from dataclasses import replace

from theorems.facts import gradient_change
from theorems.language.approx import Quantity, norm, sqrt, square
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most, never_increases
from theorems.language.samples import Samples
from theorems.language.shared import never_recedes
from theorems.projection.common import CONVEX, ERROR_BOUND, SMALL_STEP, bregman, potential, reaches_a_solution
from theorems.projection.experiments import CONVEX_FLOW, FROM_INSIDE, LONG_STEPS, SHORT_STEPS
from theorems.projection.theorem1 import FEASIBLE_START, descends


def approaches(s: Samples) -> Inequalities:
    c, velocity = 1 - s.alpha * s.problem.lipschitz / 4, s.output
    yield at_most("(2.14)", c * square(velocity), -(s.e @ velocity))
    other = s.apply(s.problem.nearest_solution, s.z, steepness=1)
    yield at_most("(2.14) for another solution", c * square(velocity), (other - s.x) @ velocity)


def has_approached(s: Samples) -> Inequalities:
    c, r2 = 1 - s.alpha * s.problem.lipschitz / 4, square(s.e)
    yield at_most("(2.15)", c * s.energy(), r2.first - r2)
    other = s.apply(s.problem.nearest_solution, s.z, steepness=1)
    yield never_increases("the distance from a solution falls", norm(s.x - other))


def value_falls_as_one_over_t(s: Samples) -> Inequalities:
    alpha, L = s.alpha, s.problem.lipschitz
    gap, r2, delta = s.value(s.x) - s.value(s.solution), square(s.e).first, s.distance(s.x.first)
    G = norm(s.gradient(s.solution)) + L * sqrt(r2 + 2 * alpha * bregman(s).first)
    C = r2 / (2 * alpha) + gap.first + delta * G + delta**2 / (16 * alpha)
    yield at_most("f − f* ≤ C/(1 + t)", gap, C / (1 + s.time))


def energy_falls_as_printed(s: Samples) -> Inequalities:
    velocity = s.output
    yield at_most("(2.17)", square(velocity) + s.alpha * (gradient_change(s) @ velocity), -2 * (s.e @ velocity))


def energy_falls(s: Samples) -> Inequalities:
    velocity = s.output
    lhs = square(velocity) + s.alpha * (gradient_change(s) @ velocity)
    yield at_most("(2.17) with its ½", lhs, -(s.e @ velocity))


def energy_has_fallen(s: Samples) -> Inequalities:
    phi = potential(s)
    yield at_most("(2.18) with its ½", s.energy(), phi.first - phi)
    yield never_increases("r²/2 + αD falls", phi)


def bregman_falls(s: Samples) -> Inequalities:
    change = gradient_change(s)
    yield at_most("dD/dt ≤ 0", change @ s.output, 0, scale=norm(change) * norm(s.output))


def first_of_chain(s: Samples) -> Inequalities:
    ahead = s.e + s.output
    yield at_most("(2.19), first part", s.alpha * (s.gradient(s.x) @ ahead), -(s.output @ ahead))


def whole_chain(s: Samples) -> Inequalities:
    yield from first_of_chain(s)
    slope = s.alpha * s.gradient(s.x)
    yield at_most("(2.19), second part", 0, slope @ (s.e + s.output), scale=norm(slope) * norm(s.e))


def lever(s: Samples) -> Quantity:
    """Returns the vector whose length the C of (2.21) bounds along the trajectory."""
    return (s.e + s.output) / s.alpha + s.gradient(s.x)


def speed_bounds_the_gap(s: Samples) -> Inequalities:
    yield at_most("(2.21)", s.value(s.x) - s.value(s.solution), norm(lever(s)) * norm(s.output))


def gap_falls_by_its_square(s: Samples) -> Inequalities:
    gap, fall = s.value(s.x) - s.value(s.solution), -(s.gradient(s.x) @ s.output)
    yield at_most("(2.22) times αC²", gap**2, s.alpha * square(lever(s)) * fall)


LEAST_C = "At a state we take $C = |(e + ẋ)/α + ∇f(x)|$, which the paper's $C$ bounds along the trajectory."

EQ_2_17 = Claim(
    "projection.eq2-17",
    "$2 ⟨e, ẋ⟩ + |ẋ|² + α ⟨Δ, ẋ⟩ ≤ 0$.",
    [LONG_STEPS, CONVEX_FLOW],
    kind="step",
    source="(2.17)",
    hypotheses=[CONVEX],
    at_states=energy_falls_as_printed,
    erratum=Erratum(
        "misprint",
        "(2.16) gives half the derivative of $r²$, and (2.17) and (2.18) go on without the half. That is harmless "
        "while $α L ≤ 8$, and the proof of Theorem 2(b) goes through with the half restored.",
    ),
)
BREGMAN = Claim(
    "projection.bregman-decreases",
    "$D$ never increases along a trajectory.",
    [CONVEX_FLOW],
    kind="step",
    source="the sentence after (2.18)",
    hypotheses=[CONVEX],
    at_states=bregman_falls,
    erratum=Erratum(
        "slip", "Only the sum $r²/2 + α D$ is monotone, which is all that the proof of Theorem 2(b) needs."
    ),
)
EQ_2_19 = Claim(
    "projection.eq2-19",
    "$−⟨ẋ, e + ẋ⟩ ≥ α ⟨∇f(x), e + ẋ⟩ ≥ 0$.",
    [CONVEX_FLOW],
    kind="step",
    source="(2.19)",
    hypotheses=[CONVEX],
    at_states=whole_chain,
    erratum=Erratum(
        "slip", "The last “$≥ 0$” can fail when $x + ẋ$ overshoots the solution. The proof does not use it."
    ),
)
DESCENT = Claim(
    "projection.thm2b.descent",
    "(2.9) holds from any start: $⟨∇f(x), ẋ⟩ + 1/α |ẋ|² ≤ 0$.",
    [CONVEX_FLOW],
    kind="step",
    source="the derivation of (2.22)",
    hypotheses=[CONVEX],
    at_states=descends,
    erratum=Erratum(
        "slip",
        "(2.9) was derived for $x ∈ Q$, but Theorem 2 allows any start, and from outside $Q$, $f$ can rise for ever. "
        "The rate $C/t$ survives, with a constant that counts the start's distance from $Q$.",
    ),
)

SECTION = Section(
    "Theorem 2",
    "Convergence for a convex function",
    [
        Claim(
            "projection.thm2a.monotone",
            "For every solution, $⟨e, ẋ⟩ + (1 − α L/4) |ẋ|² ≤ 0$, and so $r² + (1 − α L/4) ∫₀ᵗ |ẋ|² ≤ r₀²$.",
            [SHORT_STEPS],
            source="Theorem 2(a), (2.14), (2.15)",
            hypotheses=[CONVEX, SMALL_STEP],
            at_states=approaches,
            along=has_approached,
        ),
        Claim(
            "projection.thm2a.converges",
            "$x(t)$ converges to a point of $X*$, from any start.",
            [SHORT_STEPS],
            source="Theorem 2(a)",
            hypotheses=[CONVEX, SMALL_STEP],
            along=reaches_a_solution,
            subfamily=ERROR_BOUND,
        ),
        Claim(
            "projection.thm2b.converges",
            "$x(t)$ converges to a point of $X*$, from any start.",
            [CONVEX_FLOW],
            source="Theorem 2(b)",
            hypotheses=[CONVEX],
            along=reaches_a_solution,
            subfamily=ERROR_BOUND,
        ),
        Claim(
            "projection.thm2b.rate",
            "For some $C$, $f(x) − f* ≤ C/t$.",
            [CONVEX_FLOW],
            source="Theorem 2(b)",
            hypotheses=[CONVEX],
            along=value_falls_as_one_over_t,
            reading="We check the stronger bound $C/(1 + t)$, with $C = r₀²/(2 α) + f(x⁰) − f* + δ G + δ²/(16 α)$. "
            "Here $δ$ is the distance of $x⁰$ from $Q$, and $G = |∇f(x*)| + L √(r₀² + 2 α D₀)$.",
        ),
        EQ_2_17,
        EQ_2_17.corrected("$⟨e, ẋ⟩ + |ẋ|² + α ⟨Δ, ẋ⟩ ≤ 0$.", at_states=energy_falls),
        BREGMAN,
        BREGMAN.corrected(
            "$r²/2 + α D + ∫₀ᵗ |ẋ|²$ never increases along a trajectory.",
            at_states=None,
            along=energy_has_fallen,
        ),
        EQ_2_19,
        EQ_2_19.corrected("$−⟨ẋ, e + ẋ⟩ ≥ α ⟨∇f(x), e + ẋ⟩$.", at_states=first_of_chain),
        DESCENT,
        DESCENT.corrected(
            "At points of $Q$, $⟨∇f(x), ẋ⟩ + 1/α |ẋ|² ≤ 0$.",
            experiments=[FROM_INSIDE],
            hypotheses=[CONVEX, FEASIBLE_START],
        ),
        Claim(
            "projection.eq2-21",
            "$f(x) − f* ≤ C |ẋ|$.",
            [CONVEX_FLOW],
            kind="step",
            source="(2.20), (2.21)",
            hypotheses=[CONVEX],
            at_states=speed_bounds_the_gap,
            reading=LEAST_C,
        ),
        Claim(
            "projection.eq2-22",
            "$⟨∇f(x), ẋ⟩ + (f(x) − f*)²/(α C²) ≤ 0$.",
            [FROM_INSIDE],
            kind="step",
            source="(2.22)",
            hypotheses=[CONVEX, replace(FEASIBLE_START, ours=True)],
            at_states=gap_falls_by_its_square,
            reading=f"{LEAST_C} The line rests on (2.9), and like it fails outside $Q$.",
        ),
        Claim(
            "projection.control.large-step",
            "With a long step, the distance from the solution still never increases: $⟨e, ẋ⟩ ≤ 0$.",
            [LONG_STEPS],
            kind="control",
            source="Theorem 2(a) without its bound on the step",
            hypotheses=[CONVEX, Condition("$α L > 4$", lambda s: s.alpha * s.problem.lipschitz > 4)],
            at_states=never_recedes,
        ),
    ],
)
