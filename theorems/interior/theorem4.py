"""Theorem 4. If f is also strongly convex, then |x⁺ − x*|² ≤ q(α)|x − x*|², where pⁿ ≤ C and

    q(α) = 1 − αc(2 − αc)/(1 + ΣCᵢ),  with c = ℓ if α < 2/(L₀ + ℓ), and c = L₀ otherwise.

Here `s.e` is x − x* and `s.output` is x⁺. P is the sum of the multipliers.
"""

from generators.numerics.precise import Number
from theorems.interior.common import HYPOTHESES, STRONGLY_CONVEX, multiplier_sum
from theorems.interior.experiments import GENTLE_STEPS, STRONG_DUAL_STEPS, STRONG_STEPS
from theorems.interior.multipliers import SHARPEST, under_rate
from theorems.language.approx import Quantity, exp, log, square
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.samples import Samples
from theorems.language.shared import as_states


def ratio(s: Samples, alpha: Number, P: Number) -> Quantity:
    """Returns the ratio q(α), with P for ΣCᵢ."""
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    c = ell if alpha < 2 / (L + ell) else L
    return 1 - alpha * c * (2 - alpha * c) / (1 + P)


def contracts(s: Samples) -> Inequalities:
    yield at_most("(A2.8)", square(s.output - s.solution), ratio(s, s.alpha, multiplier_sum(s)) * square(s.e))


def has_contracted(s: Samples) -> Inequalities:
    yield under_rate(s, "r² ≤ r₀² q(α)ⁿ", lambda total: exp(s.time * log(ratio(s, s.alpha, total))))
    yield from contracts(as_states(s))


def best_step(s: Samples) -> Quantity:
    return 2 / (s.problem.lipschitz + s.problem.strong_convexity)


def best(s: Samples) -> Inequalities:
    L, ell, alpha = s.problem.lipschitz, s.problem.strong_convexity, best_step(s)
    P = multiplier_sum(s, alpha)
    least = 1 - 4 * L * ell / (L + ell) ** 2 / (1 + P)
    yield equal("the value of q(α_opt)", ratio(s, alpha, P), least)
    yield at_most("q(α_opt) ≤ q(α)", least, ratio(s, s.alpha, P))
    yield at_most("(A2.8) at α_opt", square(s.result(s.x, alpha=alpha) - s.solution), least * square(s.e))


SECTION = Section(
    "Theorem 4",
    "Linear convergence for a strongly convex objective",
    [
        Claim(
            "interior.thm4.rate",
            "$|x⁺ − x*|² ≤ q(α) r²$, and so $r² ≤ r₀² q(α)ⁿ$. Here $q(α) = 1 − α c (2 − α c)/(1 + Σ Cᵢ)$, with "
            "$c = ℓ$ if $α < 2/(L₀ + ℓ)$ and $c = L₀$ otherwise.",
            [STRONG_STEPS, STRONG_DUAL_STEPS],
            source="Theorem 4, (A2.8)",
            hypotheses=[*HYPOTHESES, STRONGLY_CONVEX],
            at_states=contracts,
            along=has_contracted,
            reading=SHARPEST,
        ),
        Claim(
            "interior.thm4.best-step",
            "For given multipliers, $q(α)$ is least at $α = 2/(L₀ + ℓ)$, where a step multiplies $r²$ by at most "
            "$1 − (4 L₀ ℓ)/((L₀ + ℓ)² (1 + Σ Cᵢ))$.",
            [GENTLE_STEPS],
            source="the end of the proof of Theorem 4",
            hypotheses=[
                *HYPOTHESES,
                STRONGLY_CONVEX,
                Condition("$α < 1/Lᵢ$ at that step", lambda s: best_step(s) * s.problem.constraint_lipschitz < 1),
            ],
            at_states=best,
            reading=SHARPEST,
        ),
    ],
)
