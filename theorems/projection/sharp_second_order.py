"""This result is ours, beside Theorem 5. Let 0 < c ≤ αℓ, b = √(β² − 4μc) > 0 and b²(4 − 3c − αL) > 4μ(1 − c)².

Then V = r² + |βe + 2μẋ|²/b² falls along the flow (3.1) with the exponent ρ = (β − b)/μ. For c = αℓ that is the
exponent of r² on f = ℓx²/2, so it is sharp. Some c serves wherever β²(4 − αL) > 4μ. That holds in all of Theorem 5's
corrected region, which has β² > 2μ and αL < 4/3.
"""

import numpy as np

from generators import minimisation
from generators.minimisation import Minimisation
from generators.numerics.precise import Number
from generators.source import Source
from methods import projection
from theorems.language.approx import Quantity, exp, sqrt, square
from theorems.language.claim import Claim, Condition, Drawn, Experiment, Headline, Rater
from theorems.language.inequality import Inequalities, at_most, time_to_converge, under_envelope
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples
from theorems.projection import theorem5
from theorems.projection.common import STRONGLY_CONVEX
from theorems.projection.experiments import second_order_states, step_length


def b_squared(s: Samples) -> Quantity:
    return s.beta**2 - 4 * s.mu * s.c


def margin(s: Samples) -> Quantity:
    return b_squared(s) * (4 - 3 * s.c - s.alpha * s.problem.lipschitz) - 4 * s.mu * (1 - s.c) ** 2


def exponent(c: Number, beta: Number, mu: Number) -> Number:
    """Returns the exponent ρ, without the cancellation of β − b."""
    return 4 * c / (beta + sqrt(beta**2 - 4 * mu * c))


HYPOTHESES = [
    STRONGLY_CONVEX,
    Condition("$0 < c ≤ α ℓ$", lambda s: 0 < s.c <= s.alpha * s.problem.strong_convexity),
    Condition("$b² = β² − 4 μ c > 0$", lambda s: b_squared(s) > 0),
    Condition("$b² (4 − 3 c − α L) > 4 μ (1 − c)²$", lambda s: margin(s) > 0),
]


def lyapunov(s: Samples) -> Quantity:
    return square(s.e) + square(s.beta * s.e + 2 * s.mu * s.velocity) / b_squared(s)


def falls(s: Samples) -> Inequalities:
    ahead, its_velocity = s.beta * s.e + 2 * s.mu * s.velocity, s.beta * s.velocity + 2 * s.mu * s.output
    fall = -2 * (s.e @ s.velocity) - 2 * (ahead @ its_velocity) / b_squared(s)
    yield at_most("dV/dt ≤ −ρV", exponent(s.c, s.beta, s.mu) * lyapunov(s), fall)


def has_fallen(s: Samples) -> Inequalities:
    V = lyapunov(s)
    yield under_envelope("V ≤ V₀ exp(−ρt)", V, V.first * exp(-exponent(s.c, s.beta, s.mu) * s.time))


# How it is checked.


def greatest_c(product: float, least: float, beta: float, mu: float) -> float:
    """Returns a c just below the first zero of the last hypothesis, given αL and αℓ. It is negative if no c serves."""
    half, constant = (3 * beta**2 + 4 * mu * (2 - product)) / 2, beta**2 * (4 - product) - 4 * mu
    root = constant / (half + max(half**2 - 8 * mu * constant, 0) ** 0.5) if constant > 0 else -1.0
    return float(min(least * (1 - 1e-12), root * (1 - 1e-4)))


def _setup(source: Source, problem: Minimisation) -> Drawn:
    product, beta = 4 * source.share(0.01), source.log_uniform(0.03, 30)
    alpha, mu = step_length(problem, product), source.share(0.01) * beta**2 * (4 - product) / 4
    c = greatest_c(product, alpha * problem.strong_convexity, beta, mu) * source.choice([1, 1, 1, source.share(0.1)])
    return {"alpha": alpha, "beta": beta, "mu": mu, "c": c}, second_order_states(source, problem, beta)


REGION = Experiment(
    "projection.sharp-region",
    projection.SECOND_ORDER_FLOW,
    minimisation.strongly_convex,
    _setup,
    lambda s: time_to_converge(exponent(s.c, s.beta, s.mu)),
    about="Strongly convex functions, with any parameters that have $β² (4 − α L) > 4 μ$, and mostly the greatest $c$.",
    takes=Minimisation,
)

_ELL, _POINT = 0.1, {"alpha": 1.0, "beta": 0.6, "mu": 0.08}


def _panel(rater: Rater, name: str, label: str, last: float) -> Panel:
    """Returns a panel of the exponents as one parameter varies through `_POINT`, with L = 1."""

    def printed(alpha: float, beta: float, mu: float) -> float:
        is_inside = alpha < 4 / 3 and beta**3 < 27 * theorem5.rate(alpha, 1, _ELL) ** 2
        return mu if is_inside and mu < theorem5.greatest_mu(beta, 1) else np.nan

    def proved(alpha: float, beta: float, mu: float) -> float:
        return float(exponent(c, beta, mu)) if (c := greatest_c(alpha, alpha * _ELL, beta, mu)) > 0 else np.nan

    fine, coarse = np.linspace(last / 400, last, 400), np.linspace(last / 12, last, 12)
    computed = [rater(projection.SECOND_ORDER_FLOW, 1 / _ELL, _POINT | {name: value}) for value in coarse]
    series = [
        Series("printed", fine, [printed(**_POINT | {name: value}) for value in fine], "bound"),
        Series("proved", fine, [proved(**_POINT | {name: value}) for value in fine]),
        Series("computed", coarse, [certified or np.nan for certified, _ in computed], "points"),
        Series("attained", coarse, [attained for _, attained in computed], "bound"),
    ]
    return Panel(label, "exponent of r²", series)


def _picture(rater: Rater) -> Picture:
    return Picture(
        "The exponent of $r²$ for $ℓ/L = 0.1$ and $β = 0.6$, with $α L = 1$ on the left and $μ = 0.08$ on the right. "
        "The printed one is drawn where its theorem holds, and ours with the best $c$. The computed one is the best "
        "that a quadratic Lyapunov function with a term in $D$ gives, in floating point. "
        "A quadratic $f$ attains the last.",
        [_panel(rater, "mu", "μ", 0.6), _panel(rater, "alpha", "αL", 6)],
    )


CLAIMS = [
    Claim(
        "projection.thm5.sharp-rate",
        "$V = r² + |β e + 2 μ ẋ|²/b²$ has $dV/dt ≤ −ρ V$, where $ρ = (β − b)/μ$. So $r² ≤ V₀ exp(−ρ t)$. "
        "Some $c$ serves wherever $β² (4 − α L) > 4 μ$, and so in all of the corrected region. "
        "If $c = α ℓ$ serves, $f = ℓ x²/2$ attains $ρ$.",
        [REGION],
        kind="improvement",
        source="ours, beside Theorem 5",
        hypotheses=HYPOTHESES,
        at_states=falls,
        along=has_fallen,
        headline=Headline(
            "A rate for the second-order flow on a larger region, in closed form: 0.341 where Theorem 5 gives 0.08.",
            _picture,
        ),
    )
]
