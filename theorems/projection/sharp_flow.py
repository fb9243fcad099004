"""This result is ours, beside Theorem 3. The flow (2.2) has −⟨e, ẋ⟩ ≥ σ(α)r², and no greater constant will do.

The new point x + ẋ − x* lies in the disc on the diameter from 0 to e − αΔ. The paper's proof uses a larger disc.

σ(α) is sharp for the contraction of r at one state. A trajectory need not stay at that state, so r can fall faster.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from generators.functions import Smooth
from generators.minimisation import Minimisation
from generators.numerics.precise import Array, Number, like
from generators.sets import Box
from methods import projection
from theorems.language.approx import Quantity, exp, square
from theorems.language.claim import Claim, Headline, Rater
from theorems.language.inequality import Inequalities, at_most, equal, under_envelope
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples
from theorems.language.shared import elsewhere
from theorems.projection import theorem3
from theorems.projection.common import STRONGLY_CONVEX
from theorems.projection.experiments import first_order


def rate(alpha: Number, L: Number, ell: Number) -> Any:
    """Returns the sharp rate σ(α)."""
    if alpha * (L + 3 * ell) <= 4:
        return alpha * ell
    return 1 - (alpha * (L - ell)) ** 2 / (8 * (alpha * (L + ell) - 2))


def _rate(s: Samples) -> Quantity:
    return rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)


def contracts(s: Samples) -> Inequalities:
    yield at_most("σ(α)r² ≤ −⟨e, ẋ⟩", _rate(s) * square(s.e), -(s.e @ s.output))


def has_contracted(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield under_envelope("r² ≤ r₀² exp(−2σ(α)t)", r2, r2.first * exp(-2 * _rate(s) * s.time))


def slowest(alpha: float, L: float, ell: float) -> tuple[Minimisation, Array]:
    """Returns a problem and a state that attain σ(α).

    They are a quadratic with the curvatures ℓ and L on a line in the plane, and a state at the angle arccos c to the
    line.
    """
    c = 1 + 0 * L if alpha * (L + 3 * ell) <= 4 else alpha * (L - ell) / (2 * alpha * (L + ell) - 4)
    x = np.array([c, max(1 - c**2, 0 * c) ** 0.5])
    hessian = (L + ell) / 2 * np.eye(2) - (L - ell) / 2 * np.array([x, [x[1], -c]])
    line = Box(like([-np.inf, 0], x), like([np.inf, 0], x))
    return Minimisation(Smooth(0 * x, 0 * x, hessian), line), x


def is_attained(s: Samples) -> Inequalities:
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    there = elsewhere(s, *slowest(s.alpha, L, ell))
    yield equal("its greatest curvature is L", there.problem.lipschitz, L)
    yield equal("its least curvature is ℓ", L + there.problem.strong_convexity, L + ell)
    yield equal("−⟨e, ẋ⟩ = σ(α)r²", -(there.e @ there.output), _rate(s) * square(there.e))


# How it is checked.

LONG_STEPS = replace(
    theorem3.STRONG,
    name="projection.second-branch",
    setup=first_order(lambda source: source.uniform(1, 10)),
    about="Strongly convex functions, with $α L$ from 1 to 10.",
)
CONSTANTS = replace(
    LONG_STEPS,
    name="projection.constants",
    setup=first_order(lambda source: source.log_uniform(0.3, 30)),
    about="The constants of strongly convex functions, with $α L$ from 0.3 to 30.",
    takes=None,
)


def _picture(_: Rater) -> Picture:
    ell, steps, some = 0.1, np.linspace(0, 10, 201), np.arange(0.5, 10)
    printed = steps[steps <= 4]
    states = [slowest(alpha, 1.0, ell) for alpha in some]
    attained = [-x @ projection.flow(problem, x, alpha=a) for a, (problem, x) in zip(some, states, strict=True)]
    series = [
        Series("printed: s(α)", printed, [theorem3.rate(alpha, 1, ell) for alpha in printed], "bound"),
        Series("proved: σ(α)", steps, [rate(alpha, 1, ell) for alpha in steps]),
        Series("attained", some, attained, "points"),
    ]
    return Picture(
        "The contraction of $r$ at the worst state, for $ℓ/L = 0.1$. The printed rate is negative past $α L = 4$. Each "
        "point is the flow's own velocity on a quadratic function in the plane. A whole trajectory can be faster.",
        [Panel("αL", "least −⟨e, ẋ⟩/r²", series)],
    )


CLAIMS = [
    Claim(
        "projection.thm3.sharp-rate",
        "$⟨e, ẋ⟩ ≤ −σ(α) r²$, and so $r² ≤ r₀² exp(−2 σ(α) t)$. Here $σ(α) = α ℓ$ if $α ≤ 4/(L + 3 ℓ)$, and "
        "$σ(α) = 1 − (α² (L − ℓ)²)/(8 (α (L + ℓ) − 2))$ otherwise.",
        [theorem3.STRONG, LONG_STEPS],
        kind="improvement",
        source="ours, beside Theorem 3",
        hypotheses=[STRONGLY_CONVEX],
        at_states=contracts,
        along=has_contracted,
        headline=Headline(
            "The sharp contraction of the distance at one state, in closed form for every step.", _picture
        ),
    ),
    Claim(
        "projection.thm3.sharp-rate.attained",
        "On each branch, $⟨e, ẋ⟩ = −σ(α) r²$ at $x = (c, d)$, for $f = (L + ℓ) |x|²/4 − (L − ℓ) (c x₁² + 2 d x₁ x₂ − "
        "c x₂²)/4$ on the line $x₂ = 0$. Here $c² + d² = 1$, with $c = 1$ on the first branch, and "
        "$c = (α (L − ℓ))/(2 α (L + ℓ) − 4)$ on the second.",
        [CONSTANTS],
        kind="improvement",
        source="ours, beside Theorem 3",
        hypotheses=[STRONGLY_CONVEX],
        at_states=is_attained,
    ),
]
