"""Theorem 5. Let f be strongly convex, β³ < 27s(α)² for the s(α) of (3.20), and
μ < min((√(1 + β³) − 1)/(2β), √(β/2)). Then the flow (3.1) has r² ≤ C₃·exp(−(μ − ε)t), where ε < μ.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from generators import minimisation
from generators.minimisation import Minimisation
from generators.numerics.names import named
from generators.numerics.precise import Number
from generators.source import Source
from methods import projection
from theorems.language.approx import Approx, Quantity, exp, maximum, square
from theorems.language.claim import Claim, Condition, Drawn, Erratum, Experiment, Section
from theorems.language.inequality import Inequalities, at_most, time_to_converge, under_envelope
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples
from theorems.projection import theorem3
from theorems.projection.common import STRONGLY_CONVEX
from theorems.projection.experiments import second_order_states, step_length


def rate(alpha: Number, L: Number, ell: Number) -> Any:
    """Returns the rate s(α) of (3.20)."""
    c = ell if 3 * alpha * (L + ell) < 4 else L
    return alpha * c * (1 - 3 * alpha * c / 4)


def _rate(s: Samples) -> Quantity:
    return named("s(α)", rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity))


def _below_limit(s: Samples, k: int) -> Quantity:
    """Tells whether μ < min((√(1 + kβ³) − 1)/(2β), √(β/2)), without the roots."""
    return 4 * s.mu * (1 + s.beta * s.mu) < k * s.beta**2 and 2 * s.mu**2 < s.beta


def _meets_3_26(rate: Number, beta: Number, mu: Number) -> Any:
    return mu**2 < beta and (beta - mu**2) * mu < 2 * rate and 2 * mu * (1 + beta * mu) < beta**2


BASIC = [STRONGLY_CONVEX, Condition("$β³ < 27 s(α)²$", lambda s: s.beta**3 < 27 * _rate(s) ** 2)]
AS_PRINTED = [*BASIC, Condition("$μ < min((√(1 + β³) − 1)/(2 β), √(β/2))$", lambda s: _below_limit(s, 1))]
SHORT_STEP = Condition("$α < 4/(3 L)$, which gives (3.26)", lambda s: 3 * s.alpha * s.problem.lipschitz < 4)
CORRECTED = [*BASIC, Condition("$μ < min((√(1 + 2 β³) − 1)/(2 β), √(β/2))$", lambda s: _below_limit(s, 2)), SHORT_STEP]
EQ_3_26 = Condition(
    "(3.26): $μ² < β$, $μ (β − μ²) < 2 s(α)$ and $2 μ (1 + β μ) < β²$", lambda s: _meets_3_26(_rate(s), s.beta, s.mu)
)
MARGIN = Condition("$0 < ε < μ$", lambda s: 0 < s.epsilon < s.mu)


def exponent_is_mu(s: Samples) -> Inequalities:
    """States that r² falls near x* with an exponent of at least μ. No C₃ can make up for a slower one."""
    has_one = np.isfinite(s.spectrum.error)  # at a kink there is no Jacobian
    yield at_most("μ is at most the exponent of r² near x*", s.mu, 2 * s.decay_rate, where=has_one)


def differential_inequality(s: Samples) -> Inequalities:
    mu, beta, e, velocity, acceleration = s.mu, s.beta, s.e, s.velocity, s.output
    of_r2 = mu * (square(velocity) + e @ acceleration) + beta * (e @ velocity)
    of_speed = 2 * mu * beta * (velocity @ acceleration) + (beta**2 / 2 - mu) * square(velocity)
    yield at_most("(3.23)", _rate(s) * square(e), -of_r2 - of_speed)


def lyapunov(e: Approx, velocity: Approx, beta: Number, mu: Number) -> Quantity:
    """Returns V = μ(r²)′ + (β − μ²)r² + 2μβ|ẋ|².

    (3.25) and (3.26) say that V·exp(μt) falls, so V₀ is the 2C of (3.27).
    """
    return 2 * mu * (e @ velocity) + (beta - mu**2) * square(e) + 2 * mu * beta * square(velocity)


def lyapunov_fall(e: Approx, velocity: Approx, acceleration: Approx, beta: Number, mu: Number) -> Quantity:
    """Returns −dV/dt, for the V of `lyapunov`."""
    of_r2 = mu * (square(velocity) + e @ acceleration) + (beta - mu**2) * (e @ velocity)
    return -2 * of_r2 - 4 * mu * beta * (velocity @ acceleration)


def _first_lyapunov(s: Samples) -> Quantity:
    return s.initial(lyapunov(s.e, s.velocity, s.beta, s.mu))


def lyapunov_decays(s: Samples) -> Inequalities:
    """States that dV/dt ≤ −μV. Integrated once, this is (3.27); twice, the bound on r²."""
    fall = lyapunov_fall(s.e, s.velocity, s.output, s.beta, s.mu)
    yield at_most("dV/dt ≤ −μV", s.mu * lyapunov(s.e, s.velocity, s.beta, s.mu), fall)


def _left_of_3_27(s: Samples) -> Quantity:
    return 2 * s.mu * (s.e @ s.velocity) + (s.beta - s.mu**2) * square(s.e)


def integrated_once(s: Samples) -> Inequalities:
    yield at_most("(3.27)", _left_of_3_27(s), _first_lyapunov(s) * exp(-s.mu * s.time))


def has_contracted(s: Samples) -> Inequalities:
    mu, beta, r2 = s.mu, s.beta, square(s.e)
    K = _first_lyapunov(s) / (beta - 2 * mu**2)
    yield under_envelope("the bound on r²", r2, K * exp(-mu * s.time) + (r2.first - K) * exp((mu - beta / mu) * s.time))
    yield from exponent_is_mu(s)


def _left_of_3_28(s: Samples, coefficient: Number) -> Quantity:
    mu, epsilon = s.mu, s.epsilon
    weight = exp((mu - epsilon) * s.time)
    psi, psi_dot = weight * square(s.e), weight * ((mu - epsilon) * square(s.e) + 2 * (s.e @ s.velocity))
    return mu / 2 * psi_dot + coefficient * psi


def keeps_its_constant(s: Samples) -> Inequalities:
    rewritten = exp((s.mu - s.epsilon) * s.time) * _left_of_3_27(s) / 2
    yield at_most("(3.28) follows from (3.27)", _left_of_3_28(s, s.beta - 3 * s.mu**2 / 2), rewritten)


def weighted(s: Samples) -> Inequalities:
    """States (3.28), corrected.

    By (3.27), r²·exp(μt) stays below the greater of r₀² and V₀/(β − 2μ²), which pays for the printed coefficient.
    """
    printed, least = s.beta - 3 * s.mu**2 / 2, s.beta / 2 - s.mu**2 + s.mu * s.epsilon / 2
    C, decay = _first_lyapunov(s) / 2, exp(-s.epsilon * s.time)
    yield at_most("(3.28), corrected", _left_of_3_28(s, least), C * decay)
    larger = C + (printed - least) * maximum(s.initial(square(s.e)), 2 * C / (s.beta - 2 * s.mu**2))
    yield at_most("(3.28) with a larger C", _left_of_3_28(s, printed), larger * decay)


def outruns_the_first_order_flow(s: Samples) -> Inequalities:
    """States that some β and μ outrun the first-order flow.

    With β/c and μ/c², the flow runs c times as fast as with β and μ, which we take from the theorem's region.
    """
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    alpha = 4 / (3 * (L + ell))
    beta = 2 * rate(alpha, L, ell) ** (2 / 3)
    mu = greatest_mu(beta, 1) / 2
    exponent = 3 * (2 + s.alpha * L)  # the first-order flow has |ẋ| ≤ (2 + αL)r, so its own is at most 2/3 of this
    c = exponent / mu
    acceleration = s.result(s.x, c * s.velocity, alpha=alpha, beta=beta / c, mu=mu / c**2)
    V, fall = lyapunov(s.e, s.velocity, beta, mu), c * lyapunov_fall(s.e, s.velocity, acceleration / c**2, beta, mu)
    yield at_most("V falls faster than the first-order flow's r² can", exponent * V, fall)
    yield at_most("V bounds r²", beta / 2 * square(s.e), V)


# How it is checked.


def greatest_mu(beta: Number, k: int) -> float:
    return float(min(k * beta**2 / (2 + 2 * (1 + k * beta**3) ** 0.5), (beta / 2) ** 0.5))


def _setup(source: Source, problem: Minimisation, *, corrected: bool) -> Drawn:
    product = source.log_uniform(1.34, 30) if not corrected and source.chance(0.5) else 4 / 3 * source.share(0.01)
    alpha = step_length(problem, product)
    beta = source.share(0.01) * 3 * abs(rate(alpha, problem.lipschitz, problem.strong_convexity) or 1) ** (2 / 3)
    mu = source.share(0.01) * greatest_mu(beta, 2 if corrected else 1)
    parameters = {"alpha": alpha, "beta": beta, "mu": mu, "epsilon": source.share() * mu}
    return parameters, second_order_states(source, problem, beta)


def _under_3_26(source: Source, problem: Minimisation) -> Drawn:
    alpha, beta = step_length(problem, 4 / 3 * source.share(0.01)), source.log_uniform(0.03, 30)
    mu, s = source.share(0.01) * greatest_mu(beta, 2), rate(alpha, problem.lipschitz, problem.strong_convexity)
    if s > 0 and not _meets_3_26(s, beta, mu):
        mu = source.share(0.01) * min(mu, 2 * s / beta)
    return {"alpha": alpha, "beta": beta, "mu": mu}, second_order_states(source, problem, beta)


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
REGION_3_26 = replace(
    CORRECTED_REGION,
    name="projection.region-3-26",
    setup=_under_3_26,
    about="Strongly convex functions, with any parameters that meet (3.26), and $β$ from 0.03 to 30.",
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
    "$r² ≤ C₃ exp(−(μ − ε) t)$, where $ε < μ$. Here $s(α) = α c (1 − 3 α c/4)$, with $c = ℓ$ if "
    "$α < 4/(3 (L + ℓ))$ and $c = L$ otherwise.",
    [PRINTED_REGION],
    source="Theorem 5",
    hypotheses=AS_PRINTED,
    at_states=exponent_is_mu,
    reading="$C₃$ is free, and $ε$ is any number between 0 and $μ$, as it is in the proof, at (3.28). If "
    "only some $ε$ were meant, $μ$ would tell nothing about the rate.",
    erratum=Erratum(
        "missing hypothesis",
        "The condition on $β$ sees only $s(α)²$, so it admits steps beyond $4/(3 L)$, where $s(α) < 0$ and "
        "(3.26) fails. The flow can then be slower than claimed, whatever $C₃$ is, though the counterexample "
        "still converges exponentially, so an $ε$ near $μ$ serves. With $α < 4/(3 L)$ the theorem holds, even with "
        "$ε = 0$.",
    ),
)

SECTION = Section(
    "Theorem 5",
    "Exponential convergence of the second-order flow",
    [
        RATE,
        RATE.corrected(
            "$V = μ (r²)′ + (β − μ²) r² + 2 μ β |ẋ|²$ has $dV/dt ≤ −μ V$. So with $K = V₀/(β − 2 μ²)$, "
            "$r² ≤ K exp(−μ t) + (r₀² − K) exp(−(β/μ − μ) t)$.",
            experiments=[CORRECTED_REGION],
            hypotheses=CORRECTED,
            at_states=lyapunov_decays,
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
            "For some $C$, $μ (r²)′ + (β − μ²) r² ≤ 2 C exp(−μ t)$.",
            [CORRECTED_REGION, REGION_3_26],
            kind="step",
            source="(3.27)",
            hypotheses=[STRONGLY_CONVEX, EQ_3_26],
            along=integrated_once,
            reading="We take the constant that integration gives: $2 C = 2 μ ⟨e₀, ẋ⁰⟩ + (β − μ²) r₀² + 2 μ β |ẋ⁰|²$.",
        ),
        Claim(
            "projection.eq3-28",
            "With $ψ = exp((μ − ε) t) r²$, $μ/2 ψ′ + (β − 3/2 μ²) ψ$ is at most the left side of (3.27) times "
            "$exp((μ − ε) t)/2$, so that (3.28) keeps the $C$ of (3.27).",
            [CORRECTED_REGION],
            kind="control",
            source="(3.28) without a larger constant",
            hypotheses=[*AS_PRINTED, EQ_3_26, MARGIN],
            at_states=keeps_its_constant,
            along=keeps_its_constant,
        ),
        Claim(
            "projection.eq3-28.corrected",
            "With $ψ = exp((μ − ε) t) r²$, for some $C$, $μ/2 ψ′ + (β − 3/2 μ²) ψ ≤ C exp(−ε t)$.",
            [CORRECTED_REGION],
            kind="step",
            source="(3.28)",
            hypotheses=[STRONGLY_CONVEX, EQ_3_26, MARGIN],
            at_states=weighted,
            along=weighted,
            reading="The paper calls many constants $C$. That of (3.27) serves with the coefficient "
            "$β/2 − μ² + μ ε/2$, which we check too. For the printed coefficient we add "
            "$(β − μ² − μ ε)/2 max(r₀², (2 C)/(β − 2 μ²))$ to it.",
        ),
        Claim(
            "projection.second-order.faster",
            "By the choice of $α$, $β$ and $μ$, the second-order flow can always be given a greater exponent than the "
            "first-order flow.",
            [PRINTED_REGION],
            kind="remark",
            source="the closing remark",
            hypotheses=[STRONGLY_CONVEX],
            at_states=outruns_the_first_order_flow,
            reading="With a step $α$, the first-order flow's $r²$ has an exponent of at most $2 (2 + α L)$. We take "
            "parameters from Theorem 5, divide $β$ by $c$ and $μ$ by $c²$, and check that a Lyapunov function then "
            "falls with the exponent $3 (2 + α L)$. Those parameters lie outside the theorem's region.",
        ),
    ],
    guaranteed_rates,
)
