"""Theorem 2. If f is also strongly convex, then |x − x*|² ≤ K exp(−2a(α)t), where p(t) ≤ C and

    a(α) = αc(2 − αc/2)/(1 + ΣCᵢ),  with c = ℓ if α < 4/(L₀ + ℓ), and c = L₀ otherwise.

The proof gives exp(−a(α)t), and the theorem is true with that.

Here `s.e` is x − x* and `s.output` is ẋ. The paper's e is a vector of ones, which only serves to sum: we write P for
the sum of the pᵢ, and ΣCᵢ for that of their bounds.
"""

from generators.numerics.names import named
from generators.numerics.precise import Number
from theorems.interior.common import HYPOTHESES, INTERIOR_STEP, STRONGLY_CONVEX, multiplier_sum
from theorems.interior.experiments import GENTLE, STRONG_DUAL_FLOW, STRONG_FLOW
from theorems.interior.multipliers import SHARPEST, independence, under_rate
from theorems.language.approx import Quantity, exp, minimum, square
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples
from theorems.language.shared import as_states


def rate(s: Samples, alpha: Number, P: Number) -> Quantity:
    """Returns the rate a(α), with P for ΣCᵢ."""
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    c = ell if alpha < 4 / (L + ell) else L
    return alpha * c * (2 - alpha * c / 2) / (1 + P)


def decays_as_printed(s: Samples) -> Inequalities:
    """States the printed exponent.

    If p* is unique, trajectories that start close enough to x* have C as close to p* as we like.
    """
    C = named("C", s.problem.multipliers, "the bound on p, which tends to p* as the start nears x*")
    printed, is_unique = named("a(α)", rate(s, s.alpha, C.sum())), independence(s)[0] > 0
    yield at_most("a(α) is at most r's exponent", printed, s.decay_rate if is_unique else 0, where=is_unique)


def contracts(s: Samples) -> Inequalities:
    yield at_most("(A1.20)", rate(s, s.alpha, multiplier_sum(s)) * square(s.e), -2 * (s.e @ s.output))


def has_contracted(s: Samples) -> Inequalities:
    yield under_rate(s, "r² ≤ r₀² exp(−a(α) t)", lambda total: exp(-rate(s, s.alpha, total) * s.time))
    yield from contracts(as_states(s))


def contracts_for_longer_steps(s: Samples) -> Inequalities:
    """States (A1.19) and the contraction, for longer steps.

    The branch that the paper chooses is the lesser of the two.
    """
    P, curvatures = multiplier_sum(s), (s.problem.strong_convexity, s.problem.lipschitz)
    a1 = minimum(*(s.alpha * c * (2 - s.alpha * c / (2 + P)) for c in curvatures)) / (1 + P)
    yield at_most("(A1.19)", a1 * square(s.e), -2 * (s.e @ s.output))
    yield from contracts(s)


def best_step(s: Samples) -> Quantity:
    return 4 / (s.problem.lipschitz + s.problem.strong_convexity)


def best_rate(s: Samples) -> Quantity:
    return s.problem.lipschitz * s.problem.strong_convexity * best_step(s) ** 2 / 2


def best_as_printed(s: Samples) -> Inequalities:
    velocity = s.result(s.x, alpha=best_step(s))
    yield at_most("(A1.20) with the printed a(α_opt)", best_rate(s) * square(s.e), -2 * (s.e @ velocity))


def best(s: Samples) -> Inequalities:
    velocity, P = s.result(s.x, alpha=best_step(s)), multiplier_sum(s, best_step(s))
    yield at_most("a(α) ≤ a(α_opt)", rate(s, s.alpha, P), best_rate(s) / (1 + P), scale=1)
    yield at_most("(A1.20) at α_opt", best_rate(s) / (1 + P) * square(s.e), -2 * (s.e @ velocity))


RATE = Claim(
    "interior.thm2.rate",
    "$r² ≤ K exp(−2 a(α) t)$ for some $K$. Here $a(α) = α c (2 − α c/2)/(1 + Σ Cᵢ)$, with $c = ℓ$ if "
    "$α < 4/(L₀ + ℓ)$ and $c = L₀$ otherwise.",
    [STRONG_FLOW, STRONG_DUAL_FLOW],
    source="Theorem 2",
    hypotheses=[*HYPOTHESES, STRONGLY_CONVEX],
    at_states=decays_as_printed,
    reading="The paper calls both the bound on $p$ and the factor in front $C$. We leave the factor free, as $K$, "
    "and let $C$ be any bound on $p$. The second branch of $a(α)$ and the best step $4/(L₀ + ℓ)$ lie outside the "
    "theorem's $α < 2/L₀$.",
    erratum=Erratum(
        "false conclusion",
        "Integrating (A1.20) gives the exponent $a(α)$, and the theorem has twice that. For $f = x²/2$, $g = −1$ and "
        "$α = 1$ from $x = 1$, $p = 0$ throughout, so $C = 0$ and $a(α) = 3/2$; but $r² = exp(−2 t)$. A small $C > 0$ "
        "fails too, though a loose one hides the factor. Exponential convergence survives.",
    ),
)
BEST_STEP = Claim(
    "interior.thm2.best-step",
    "At $α = 4/(L₀ + ℓ)$, (A1.20) holds with $a(α) = (8 L₀ ℓ)/(L₀ + ℓ)²$.",
    [GENTLE],
    kind="remark",
    source="the end of the proof of Theorem 2",
    hypotheses=[
        STRONGLY_CONVEX,
        Condition("$α < 1/Lᵢ$ at that step", lambda s: best_step(s) * s.problem.constraint_lipschitz < 1),
    ],
    at_states=best_as_printed,
    erratum=Erratum(
        "misprint",
        "The value drops the divisor $1 + Σ Cᵢ$ of $a(α)$, which its counterpart in the proof of Theorem 4 keeps. It "
        "is right while all the multipliers are 0. For $f = x²/2$ and $g = −1$ the step is $α = 2$, and at $x = −4$ "
        "the projection has the multiplier $p = 3$.",
    ),
)

SECTION = Section(
    "Theorem 2",
    "Exponential convergence for a strongly convex objective",
    [
        RATE,
        RATE.corrected(
            "$2 ⟨e, ẋ⟩ ≤ −a(α) r²$, and so $r² ≤ r₀² exp(−a(α) t)$, where $a(α) = α ℓ (2 − α ℓ/2)/(1 + Σ Cᵢ)$.",
            at_states=contracts,
            along=has_contracted,
            reading=SHARPEST,
        ),
        Claim(
            "interior.eqA1-19",
            "$2 ⟨e, ẋ⟩ ≤ −α c (2 − α c/(2 + P))/(1 + Σ Cᵢ) r²$, for whichever of $c = ℓ$ and $c = L₀$ asks less. So "
            "both branches of (A1.20) hold.",
            [GENTLE],
            kind="step",
            source="(A1.19), (A1.20)",
            hypotheses=[STRONGLY_CONVEX, INTERIOR_STEP],
            at_states=contracts_for_longer_steps,
            reading=f"{SHARPEST} We also go past $α = 2/L₀$, where the second branch lies.",
        ),
        BEST_STEP,
        BEST_STEP.corrected(
            "For given multipliers, $a(α)$ is greatest at $α = 4/(L₀ + ℓ)$, where (A1.20) holds with "
            "$a(α) = (8 L₀ ℓ)/((L₀ + ℓ)² (1 + P))$.",
            at_states=best,
        ),
    ],
)
