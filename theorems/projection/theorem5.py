"""Theorem 5: the second-order flow converges exponentially for a strongly convex function."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from generators import minimisation
from generators.minimisation import Minimisation
from generators.source import Source
from methods import projection
from theorems.approx import Approx, exp, norm, square
from theorems.claim import Claim, Condition, Drawn, Erratum, Experiment, Section
from theorems.inequality import Inequalities, at_most, equal, time_to_converge, under_envelope
from theorems.picture import Panel, Picture, Series
from theorems.projection import theorem3
from theorems.projection.common import (
    ANY_STEP,
    INERTIA,
    STRONGLY_CONVEX,
    second_order_states,
    step_length,
)
from theorems.samples import Samples


def rate(alpha: Any, L: Any, ell: Any) -> Any:
    """s(α) of (3.20)."""
    c = ell if 3 * alpha * (L + ell) < 4 else L
    return alpha * c * (1 - 3 * alpha * c / 4)


def _rate(s: Samples) -> Any:
    return rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)


def _below_limit(s: Samples, k: int) -> Any:
    """μ < min((√(1 + kβ³) − 1)/(2β), √(β/2)), without the roots."""
    return 4 * s.mu * (1 + s.beta * s.mu) < k * s.beta**2 and 2 * s.mu**2 < s.beta


BASIC = [
    STRONGLY_CONVEX,
    ANY_STEP,
    INERTIA,
    Condition("$β³ < 27 s(α)²$", lambda s: s.beta**3 < 27 * _rate(s) ** 2),
]
AS_PRINTED = [*BASIC, Condition("$μ < min((√(1 + β³) − 1)/(2 β), √(β/2))$", lambda s: _below_limit(s, 1))]
CORRECTED = [
    *BASIC,
    Condition("$μ < min((√(1 + 2 β³) − 1)/(2 β), √(β/2))$", lambda s: _below_limit(s, 2)),
    Condition("$α < 4/(3 L)$, which gives (3.26)", lambda s: 3 * s.alpha * s.problem.lipschitz < 4),
]
MARGIN = Condition("$0 < ε < μ$", lambda s: 0 < s.epsilon < s.mu)


def exponent_is_mu(s: Samples) -> Inequalities:
    yield at_most("μ is at most the exponent of r² near x*", s.mu, 2 * s.decay_rate)


def constant(s: Samples) -> Approx:
    """2C, where C is what integrating (3.25) gives."""
    mu, beta = s.mu, s.beta
    return s.initial(2 * mu * (s.e @ s.velocity) + (beta - mu**2) * square(s.e) + 2 * mu * beta * square(s.velocity))


def constant_decays(s: Samples) -> Inequalities:
    """Integrated once, this is (3.27); twice, the bound on r²."""
    mu, beta, e, velocity, acceleration = s.mu, s.beta, s.e, s.velocity, s.output
    of_r2 = mu * (square(velocity) + e @ acceleration) + (beta - mu**2) * (e @ velocity)
    yield at_most("dK/dt ≤ −μK", mu * constant(s), -2 * of_r2 - 4 * mu * beta * (velocity @ acceleration))


def has_contracted(s: Samples) -> Inequalities:
    mu, beta, r2 = s.mu, s.beta, square(s.e)
    K = constant(s) / (beta - 2 * mu**2)
    yield under_envelope("the bound on r²", r2, K * exp(-mu * s.time) + (r2.first - K) * exp((mu - beta / mu) * s.time))
    yield from exponent_is_mu(s)


def differential_inequality(s: Samples) -> Inequalities:
    mu, beta, e, velocity, acceleration = s.mu, s.beta, s.e, s.velocity, s.output
    of_r2 = mu * (square(velocity) + e @ acceleration) + beta * (e @ velocity)
    of_speed = 2 * mu * beta * (velocity @ acceleration) + (beta**2 / 2 - mu) * square(velocity)
    yield at_most("(3.23)", _rate(s) * square(e), -of_r2 - of_speed)


def integrated_once(s: Samples) -> Inequalities:
    lhs = 2 * s.mu * (s.e @ s.velocity) + (s.beta - s.mu**2) * square(s.e)
    yield at_most("(3.27)", lhs, constant(s) * exp(-s.mu * s.time))


def _weighted(s: Samples, label: str, coefficient: Any) -> Inequalities:
    mu, epsilon = s.mu, s.epsilon
    weight = exp((mu - epsilon) * s.time)
    psi, psi_dot = weight * square(s.e), weight * ((mu - epsilon) * square(s.e) + 2 * (s.e @ s.velocity))
    yield at_most(label, mu / 2 * psi_dot + coefficient * psi, constant(s) / 2 * exp(-epsilon * s.time))


def weighted_as_printed(s: Samples) -> Inequalities:
    yield from _weighted(s, "(3.28)", s.beta - 3 * s.mu**2 / 2)


def weighted(s: Samples) -> Inequalities:
    yield from _weighted(s, "(3.28), corrected", s.beta / 2 - s.mu**2 + s.mu * s.epsilon / 2)


def time_rescales(s: Samples) -> Inequalities:
    faster = s.result(s.x, 3 * s.velocity, beta=s.beta / 3, mu=s.mu / 9)
    yield equal("x(3t) solves (3.1) with β/3 and μ/9", faster, 9 * s.output, scale=norm(faster))


def greatest_mu(beta: float, k: int) -> float:
    return float(min(k * beta**2 / (2 + 2 * (1 + k * beta**3) ** 0.5), (beta / 2) ** 0.5))


def _setup(source: Source, problem: Minimisation, *, corrected: bool) -> Drawn:
    product = source.log_uniform(1.34, 30) if not corrected and source.chance(0.5) else 4 / 3 * source.share(0.01)
    alpha = step_length(problem, product)
    beta = source.share(0.01) * 3 * abs(rate(alpha, problem.lipschitz, problem.strong_convexity) or 1) ** (2 / 3)
    mu = source.share(0.01) * greatest_mu(beta, 2 if corrected else 1)
    parameters = {"alpha": alpha, "beta": beta, "mu": mu, "epsilon": source.share() * mu}
    return parameters, second_order_states(source, problem, beta)


PRINTED_REGION = Experiment(
    "projection.printed-region",
    projection.SECOND_ORDER_FLOW,
    minimisation.strongly_convex,
    partial(_setup, corrected=False),
    about="Strongly convex functions, with parameters from the whole printed region.",
    takes=Minimisation,
)
CORRECTED_REGION = replace(
    PRINTED_REGION,
    name="projection.corrected-region",
    setup=partial(_setup, corrected=True),
    # Until the bound has fallen, or the overdamped flow, whose rate is αℓ/β, has come to rest.
    horizon=lambda s: time_to_converge(max(s.mu, min(1 / s.beta, s.alpha * s.problem.strong_convexity / s.beta)) / 2),
    about="Strongly convex functions, with $α < 4/(3 L)$ and parameters from the whole of (3.30) and (3.31).",
)


def guaranteed_rates() -> Picture:
    ratios = np.geomspace(0.001, 1, 60)
    first = [2 * theorem3.rate(4 / (1 + q), 1, q) for q in ratios]
    second = [greatest_mu(3 * rate(4 / (3 * (1 + q)), 1, q) ** (2 / 3), 1) for q in ratios]
    series = [
        Series("Theorem 3, first order", ratios, first),
        Series("Theorem 5, second order", ratios, second),
    ]
    return Picture(
        "The best exponents of $r²$ that the two theorems guarantee. The second-order flow can be made as fast "
        f"as one likes, by rescaling time, but Theorem 5 does not show it: at $ℓ = L$ it gives {second[-1]:.2f}, "
        f"and Theorem 3 gives {first[-1]:.0f}.",
        [Panel("ℓ/L", "guaranteed exponent of r²", series, "log")],
    )


RATE = Claim(
    "projection.thm5.rate",
    "For each $ε > 0$ there is a $C₃$ with $r² ≤ C₃ exp(−(μ − ε) t)$. Here $s(α) = α c (1 − 3 α c/4)$, with "
    "$c = ℓ$ if $α < 4/(3 (L + ℓ))$ and $c = L$ otherwise.",
    [PRINTED_REGION],
    source="Theorem 5",
    hypotheses=AS_PRINTED,
    at_states=exponent_is_mu,
    erratum=Erratum(
        "missing hypothesis",
        "The condition on $β$ sees only $s(α)²$, so it admits steps beyond $4/(3 L)$, where $s(α) < 0$ and "
        "(3.26) fails. The flow can then be slower than claimed, whatever $C₃$ is. With $α < 4/(3 L)$ the theorem "
        "holds, even with $ε = 0$.",
    ),
)
EQ_3_28 = Claim(
    "projection.eq3-28",
    "With $ψ = exp((μ − ε) t) r²$ and the $C$ of (3.27): $μ/2 ψ′ + (β − 3/2 μ²) ψ ≤ C exp(−ε t)$.",
    [CORRECTED_REGION],
    kind="step",
    source="(3.28)",
    hypotheses=[*CORRECTED, MARGIN],
    at_states=weighted_as_printed,
    along=weighted_as_printed,
    erratum=Erratum(
        "slip",
        "(3.27) was halved, but the coefficient of $ψ$ was not, so the line can fail at $t = 0$. The proof needs "
        "only a positive coefficient.",
    ),
)

SECTION = Section(
    "Theorem 5",
    "Exponential convergence of the second-order flow",
    [
        RATE,
        RATE.corrected(
            "$r² ≤ K exp(−μ t) + (r₀² − K) exp(−(β/μ − μ) t)$, where "
            "$K = (2 μ ⟨e₀, ẋ⁰⟩ + (β − μ²) r₀² + 2 μ β |ẋ⁰|²)/(β − 2 μ²)$. Taken at the moving state, $K$ has "
            "$dK/dt ≤ −μ K$.",
            experiments=[CORRECTED_REGION],
            hypotheses=CORRECTED,
            at_states=constant_decays,
            along=has_contracted,
        ),
        Claim(
            "projection.eq3-23",
            "$μ/2 (r²)″ + β/2 (r²)′ + s(α) r² + μ β (|ẋ|²)′ + (β²/2 − μ) |ẋ|² ≤ 0$.",
            [PRINTED_REGION],
            kind="step",
            source="(3.23)",
            hypotheses=AS_PRINTED,
            at_states=differential_inequality,
        ),
        Claim(
            "projection.eq3-27",
            "Under (3.26), which the proof assumes here, $μ (r²)′ + (β − μ²) r² ≤ 2 C exp(−μ t)$, where "
            "$2 C = 2 μ ⟨e₀, ẋ⁰⟩ + (β − μ²) r₀² + 2 μ β |ẋ⁰|²$.",
            [CORRECTED_REGION],
            kind="step",
            source="(3.27)",
            hypotheses=CORRECTED,
            along=integrated_once,
        ),
        EQ_3_28,
        EQ_3_28.corrected("$μ/2 ψ′ + (β/2 − μ² + μ ε/2) ψ ≤ C exp(−ε t)$.", at_states=weighted, along=weighted),
        Claim(
            "projection.second-order.faster",
            "The second-order flow can be made faster than any given rate: dividing $β$ by $c$ and $μ$ by $c²$ "
            "runs the same trajectory $c$ times as fast. We check $c = 3$.",
            [PRINTED_REGION],
            kind="remark",
            source="the closing remark",
            hypotheses=[ANY_STEP, INERTIA],
            at_states=time_rescales,
        ),
    ],
    guaranteed_rates,
)
