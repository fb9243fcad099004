"""This result is ours, beside Theorem 3.

For a strongly convex f, the flow (2.2) converges exponentially for every α > 0.

Theorem 3 follows r, which can rise when the step is long, and so its rate ends at α = 4/L. The function
φ = r²/2 + αD falls for every step: φ′ ≤ −|ẋ|² − α⟨Δ, e⟩ ≤ −min(1, αℓ)φ.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from generators.minimisation import Minimisation
from generators.numerics.precise import Number
from generators.planting import points
from generators.source import Source
from methods import projection
from theorems.facts import gradient_change
from theorems.language.approx import Quantity, exp, square
from theorems.language.claim import Claim, Condition, Drawn, Headline, Rater
from theorems.language.inequality import Inequalities, at_most, time_to_converge, under_envelope
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples
from theorems.projection import sharp_flow, theorem3
from theorems.projection.common import STRONGLY_CONVEX, potential, potential_gradient
from theorems.projection.experiments import first_order, flow_decay


def exponent(alpha: Number, ell: Number) -> Any:
    """Returns the exponent with which φ falls, min(1, αℓ)."""
    return alpha * ell if alpha * ell < 1 else 1


def _exponent(s: Samples) -> Quantity:
    return exponent(s.alpha, s.problem.strong_convexity)


def falls(s: Samples) -> Inequalities:
    pull = s.alpha * (gradient_change(s) @ s.e)
    yield at_most("φ′ ≤ −|ẋ|² − α⟨Δ, e⟩", square(s.output) + pull, -(potential_gradient(s) @ s.output))
    yield at_most("min(1, αℓ)φ ≤ α⟨Δ, e⟩", _exponent(s) * potential(s), pull)


def has_fallen(s: Samples) -> Inequalities:
    r2, phi, decay = square(s.e), potential(s), exp(-_exponent(s) * s.time)
    yield under_envelope("φ ≤ φ₀ exp(−min(1, αℓ)t)", phi, phi.first * decay)
    yield at_most("r² ≤ (1 + αL)r₀² exp(−min(1, αℓ)t)", r2, (1 + s.alpha * s.problem.lipschitz) * r2.first * decay)


def falls_without_the_cap(s: Samples) -> Inequalities:
    yield at_most("φ′ ≤ −αℓφ", s.alpha * s.problem.strong_convexity * potential(s), -(potential_gradient(s) @ s.output))


# How it is checked.


def _past_the_cap(source: Source, problem: Minimisation) -> Drawn:
    alpha = source.log_uniform(1.01, 100) / problem.strong_convexity
    return {"alpha": float(alpha)}, {"x": points(source, problem)}


PAST_THE_THEOREM = replace(
    theorem3.STRONG,
    name="projection.past-the-theorem",
    setup=first_order(lambda source: source.log_uniform(4, 1000)),
    horizon=lambda s: time_to_converge(*flow_decay(s)),
    about="Strongly convex functions, with $α L$ from 4 to 1000.",
)
PAST_THE_CAP = replace(
    PAST_THE_THEOREM,
    name="projection.past-the-cap",
    setup=_past_the_cap,
    horizon=None,
    about="Strongly convex functions, with $α ℓ$ from 1 to 100.",
    takes=None,
)


def _picture(rater: Rater) -> Picture:
    ell, steps, some = 0.1, np.linspace(0, 14, 281), [2.0, 5.0, 8.0, 12.0]
    printed, one_state = ([2 * rate(alpha, 1, ell) for alpha in steps] for rate in (theorem3.rate, sharp_flow.rate))
    computed = [rater(projection.FLOW, 1 / ell, {"alpha": alpha})[0] or np.nan for alpha in some]
    series = [
        Series("printed: 2s(α)", steps[np.array(printed) >= 0], [y for y in printed if y >= 0], "bound"),
        Series("from r alone: 2σ(α)", steps[np.array(one_state) >= 0], [y for y in one_state if y >= 0]),
        Series("from φ: min(1, αℓ)", steps, [exponent(alpha, ell) for alpha in steps]),
        Series("computed", some, computed, "points"),
    ]
    return Picture(
        "Exponents of $r²$, for $ℓ/L = 0.1$. The bound from $φ$ is not sharp, but it lasts for every step. Each point "
        "is the best exponent that a search for a Lyapunov function gives, in floating point.",
        [Panel("αL", "exponent of r²", series)],
    )


CLAIMS = [
    Claim(
        "projection.every-step",
        "For every $α > 0$, $φ = r²/2 + α D$ has $φ′ ≤ −|ẋ|² − α ⟨Δ, e⟩ ≤ −min(1, α ℓ) φ$. So "
        "$r² ≤ (1 + α L) r₀² exp(−min(1, α ℓ) t)$.",
        [theorem3.STRONG, PAST_THE_THEOREM],
        kind="improvement",
        source="ours, beside Theorem 3",
        hypotheses=[STRONGLY_CONVEX],
        at_states=falls,
        along=has_fallen,
        headline=Headline(
            "The projected flow converges exponentially for every step; Theorem 3 stops at $α = 4/L$.", _picture
        ),
    ),
    Claim(
        "projection.control.uncapped-exponent",
        "The exponent goes on growing with the step: $φ = r²/2 + α D$ has $φ′ ≤ −α ℓ φ$.",
        [PAST_THE_CAP],
        kind="control",
        source="our rate for every step, without its cap of 1",
        hypotheses=[STRONGLY_CONVEX, Condition("$α ℓ > 1$", lambda s: s.alpha * s.problem.strong_convexity > 1)],
        at_states=falls_without_the_cap,
    ),
]
