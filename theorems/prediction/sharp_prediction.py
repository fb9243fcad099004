"""This result is ours, beside Theorem 2.

The flow (4.7) has −⟨e, v̇⟩ ≥ σ(α)r² for every α < 1/L, and no greater constant will do.

σ(α) is the paper's s(α) with 1 − αL in place of d = ½ − α²L². The proof also reads (5.1) at ū.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from generators.equilibrium.goals import Kinked
from generators.numerics.precise import Array, Number
from methods import prediction as methods
from theorems.language.approx import Quantity, exp, square
from theorems.language.claim import Claim, Condition, Headline, Rater
from theorems.language.inequality import Inequalities, at_most, equal, time_to_converge, under_envelope
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples
from theorems.language.shared import elsewhere
from theorems.prediction import theorem2
from theorems.prediction.common import LIPSCHITZ
from theorems.prediction.experiments import states

SHORT_STEP = Condition("$0 < α L < 1$", lambda s: s.alpha > 0 and 0 < s.alpha * s.problem.lipschitz < 1)
HYPOTHESES = [theorem2.HYPOTHESES[0], LIPSCHITZ, SHORT_STEP]


def rate(alpha: Number, L: Number, gamma: Number) -> Any:
    """Returns the sharp rate σ(α)."""
    return alpha * gamma * (1 - alpha * L) / (1 - alpha * L + alpha * gamma)


def _rate(s: Samples) -> Quantity:
    return rate(s.alpha, s.problem.lipschitz, s.problem.growth)


def contracts(s: Samples) -> Inequalities:
    yield at_most("σ(α)r² ≤ −⟨e, v̇⟩", _rate(s) * square(s.e), -(s.e @ s.output))


def has_contracted(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield under_envelope("r² ≤ r₀² exp(−2σ(α)t)", r2, r2.first * exp(-2 * _rate(s) * s.time))


def slowest(alpha: float, L: float, gamma: float) -> tuple[Kinked, Array]:
    """Returns a problem and a state that attain σ(α). From v = 1, the prediction lands on the kink."""
    return Kinked(gamma, L, (1 - alpha * L) / (1 - alpha * L + alpha * gamma)), np.array([1 + 0 * L])


def is_attained(s: Samples) -> Inequalities:
    constants = s.alpha, s.problem.lipschitz, min(s.problem.growth, s.problem.lipschitz)
    there = elsewhere(s, *slowest(*constants))
    yield equal("−⟨e, v̇⟩ = σ(α)r²", -(there.e @ there.output), rate(*constants) * square(there.e))


# How it is checked.

ANY_STEP = replace(
    theorem2.GROWING,
    name="prediction.quadratic-long-steps",
    setup=states(lambda source: source.share()),
    horizon=lambda s: min(time_to_converge(_rate(s)), 40 / float(s.alpha * s.problem.lipschitz), 2000),
    about="Quadratic equilibria of operators that are monotone and not, and of saddle problems, with any $α < 1/L$.",
)
CONSTANTS = replace(
    ANY_STEP,
    name="prediction.constants",
    about="The constants of quadratic equilibria, with any $α < 1/L$.",
    takes=None,
)


def _picture(_: Rater) -> Picture:
    gamma, steps, some = 0.1, np.linspace(0, 0.5**0.5, 100), np.arange(0.1, 1, 0.1)
    margins, every = 0.5 - steps**2, np.linspace(0, 1, 200)
    attained = [-methods.flow(*slowest(alpha, 1.0, gamma), alpha=alpha)[0] for alpha in some]
    series = [
        Series("printed: s(α)", steps, steps * gamma * margins / (margins + steps * gamma), "bound"),
        Series("proved: σ(α)", every, rate(every, 1, gamma)),
        Series("attained", some, attained, "points"),
    ]
    return Picture(
        "The contraction of $r$ at the worst state, for $γ/L = 0.1$. Each point is the flow's own velocity on a "
        "monotone operator of one variable.",
        [Panel("αL", "least −⟨e, v̇⟩/r²", series)],
    )


CLAIMS = [
    Claim(
        "prediction.thm2.sharp-rate",
        "$⟨e, v̇⟩ ≤ −σ(α) r²$, and so $r² ≤ r₀² exp(−2 σ(α) t)$, where $σ(α) = (α γ (1 − α L))/(1 − α L + α γ)$.",
        [ANY_STEP],
        kind="improvement",
        source="ours, beside Theorem 2",
        hypotheses=HYPOTHESES,
        at_states=contracts,
        along=has_contracted,
        headline=Headline(
            "The sharp contraction at one state, for every $α < 1/L$: 1.34 times the printed rate at $γ = L/10$, each "
            "at its best step.",
            _picture,
        ),
    ),
    Claim(
        "prediction.thm2.sharp-rate.attained",
        "For $γ ≤ L$, $⟨e, v̇⟩ = −σ(α) r²$ at $v = 1$, for $Φ(v, w) = F(v) (w − v)$ on $[−2, 2]$. Here $F(0) = 0$, and "
        "$F$ has the slope $γ$ up to $(1 − α L)/(1 − α L + α γ)$, and $L$ beyond.",
        [CONSTANTS],
        kind="improvement",
        source="ours, beside Theorem 2",
        hypotheses=HYPOTHESES,
        at_states=is_attained,
    ),
]
