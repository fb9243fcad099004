"""Theorem 3. Let f also be strongly convex, with the constant ℓ. Then the flow (2.2) has r² ≤ C·exp(−2s(α)t), for the
s(α) of (2.24). The proof gives C = r₀², and the best step, 4/(L + ℓ).
"""

from typing import Any

from generators import minimisation
from generators.minimisation import Minimisation
from generators.numerics.precise import Number
from generators.source import Source
from methods import projection
from theorems.language.approx import Quantity, exp, square
from theorems.language.claim import Claim, Experiment, Section
from theorems.language.inequality import Inequalities, at_most, equal, time_to_converge, under_envelope
from theorems.language.samples import Samples
from theorems.projection.common import STRONGLY_CONVEX
from theorems.projection.experiments import any_product, first_order, flow_decay


def rate(alpha: Number, L: Number, ell: Number) -> Any:
    """Returns the rate s(α) of (2.24)."""
    c = ell if alpha < 4 / (L + ell) else L
    return alpha * c * (1 - alpha * c / 4)


def _rate(s: Samples) -> Quantity:
    return rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)


def contracts(s: Samples) -> Inequalities:
    yield at_most("(2.31)", _rate(s) * square(s.e), -(s.e @ s.output))


def has_contracted(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield under_envelope("(2.32)", r2, r2.first * exp(-2 * _rate(s) * s.time))


def best_step(s: Samples) -> Inequalities:
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    best, best_rate = 4 / (L + ell), 4 * L * ell / (L + ell) ** 2
    # The second branch of s subtracts terms of size 1, so its rounding is not relative to s.
    yield equal("s(α_opt) = 4Lℓ/(L + ℓ)²", 1 + rate(best, L, ell), 1 + best_rate)
    yield at_most("s(α) ≤ s(α_opt)", 1 + _rate(s), 1 + best_rate)
    yield at_most("(2.31) at α_opt", best_rate * square(s.e), -(s.e @ s.result(s.x, alpha=best)))


# How it is checked.


def _product(source: Source) -> float:
    return any_product(source) if source.chance(0.2) else 4 * source.share()


def _horizon(s: Samples) -> float:
    """Returns how long to follow the flow. Past α = 4/L the bound grows, so the run stops before it overflows."""
    horizon = time_to_converge(*flow_decay(s))
    return min(horizon, -20 / float(_rate(s))) if _rate(s) < 0 else horizon


STRONG = Experiment(
    "projection.strongly-convex",
    projection.FLOW,
    minimisation.strongly_convex,
    first_order(_product),
    _horizon,
    about="Strongly convex functions with $L/ℓ$ from 1 to 10,000 on six kinds of set, with any $α$, mostly "
    "below $4/L$.",
    takes=Minimisation,
)

SECTION = Section(
    "Theorem 3",
    "Exponential convergence for a strongly convex function",
    [
        Claim(
            "projection.thm3.rate",
            "$⟨e, ẋ⟩ ≤ −s(α) r²$, and so $r² ≤ r₀² exp(−2 s(α) t)$. Here $s(α) = α c (1 − α c/4)$, with $c = ℓ$ "
            "if $α < 4/(L + ℓ)$ and $c = L$ otherwise.",
            [STRONG],
            source="Theorem 3, (2.31), (2.32)",
            hypotheses=[STRONGLY_CONVEX],
            at_states=contracts,
            along=has_contracted,
        ),
        Claim(
            "projection.thm3.best-step",
            "$s(α)$ is greatest at $α = 4/(L + ℓ)$, where the flow contracts at the rate $(4 L ℓ)/(L + ℓ)²$.",
            [STRONG],
            source="the end of the proof of Theorem 3",
            hypotheses=[STRONGLY_CONVEX],
            at_states=best_step,
        ),
    ],
)
