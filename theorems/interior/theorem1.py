"""Theorem 1. Let f and g be convex, with Lipschitz gradients and a Slater point, and let α < min(2/L₀, 1/Lᵢ).

Then, from a strictly feasible start, the flows (2.1) and (2.9), (2.10) stay strictly feasible, never move away from
any solution, and tend to one.

Here `s.e` is x − x* and `s.output` is ẋ. The paper's e is a vector of ones, so its ⟨e, p⟩ is our P.
"""

from theorems.interior import horizons
from theorems.interior.common import FEASIBLE_START, HYPOTHESES, multiplier_sum, multipliers
from theorems.interior.experiments import ANY_START, FLOWS, LONG_STEPS
from theorems.interior.multipliers import WHERE_UNIQUE, approach_theirs
from theorems.interior.pictures import balls_and_path
from theorems.language.approx import exp, norm, square
from theorems.language.claim import Claim, Condition, Section
from theorems.language.convergence import tends_to_a_solution
from theorems.language.inequality import Inequalities, at_most, less, never_increases
from theorems.language.samples import Samples
from theorems.language.shared import squares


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
    yield from tends_to_a_solution(s, s.x, norm(s.e.first))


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
    """States that no ball's squared radius is negative. A violation shows that S is empty, with no solver."""
    yield at_most("no squared radius is negative", 2 * s.constraints(s.x), s.alpha * squares(s, s.jacobian(s.x)))


def lands_feasible(s: Samples) -> Inequalities:
    yield at_most("g(x + ẋ) ≤ 0", s.constraints(s.x + s.output), 0, scale=square(s.output) / s.alpha)


def starts_well(s: Samples) -> Inequalities:
    yield from has_balls(s)
    yield less("g(x + ẋ) < 0", s.constraints(s.x + s.output), 0)


FROM_ANY_START = Claim(
    "interior.thm1.any-start",
    "The flow is defined from every $x⁰ ∈ Q$, feasible or not. (Where $gᵢ(x⁰) > α |∇gᵢ(x⁰)|²/2$, a ball has a negative "
    "squared radius, so $S$ is empty.)",
    [ANY_START],
    kind="control",
    source="Theorem 1 without the strictly feasible start of (2.1)",
    hypotheses=HYPOTHESES,
    waives=[FEASIBLE_START],
    at_states=has_balls,
)

SECTION = Section(
    "Theorem 1",
    "The flow stays inside, and converges",
    [
        Claim(
            "interior.thm1.interior",
            "$gᵢ(x + ẋ) ≤ (Lᵢ − 1/α)/2 |ẋ|²$. The trajectory stays in $Q$ with $g(x(t)) < 0$.",
            FLOWS,
            source="Theorem 1, (2.19)",
            hypotheses=HYPOTHESES,
            at_states=lands_inside,
            along=stays_inside,
            reading="The trajectory may come within rounding of the boundary, so we check $g(x(t)) ≤ exp(−t) g(x⁰)$, "
            "which follows from (2.13).",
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
            "$x(t)$ tends to a point of $X*$.",
            FLOWS,
            source="Theorem 1",
            hypotheses=HYPOTHESES,
            along=converges,
            subfamily=horizons.TIME_IS_PROVED,
        ),
        Claim(
            "interior.thm1.multipliers",
            "The limit points of $p(t)$ are multipliers of the problem.",
            FLOWS,
            kind="step",
            source="the end of the proof of Theorem 1",
            hypotheses=HYPOTHESES,
            along=approach_theirs,
            reading=WHERE_UNIQUE,
        ),
        FROM_ANY_START,
        FROM_ANY_START.corrected(
            "From every start that the paper admits, the flow is defined, $x + ẋ$ is strictly feasible, and $x(t)$ "
            "tends to a point of $X*$.",
            kind="theorem",
            source="Theorem 1, with the start of (2.1)",
            reading="“For all $x⁰$” means all the starts for which (2.1) defines the method.",
            experiments=FLOWS,
            at_states=starts_well,
            along=converges,
            subfamily=horizons.TIME_IS_PROVED,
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
                Condition("some $α Lᵢ > 1$", lambda s: (s.alpha * s.problem.constraint_lipschitz > 1).any()),
            ],
            at_states=lands_feasible,
        ),
    ],
    balls_and_path,
)
