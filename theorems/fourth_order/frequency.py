"""This result is ours.

For constant coefficients, the theorem needs no mended sign wherever the frequency condition holds.

Let k = 1 − α₁L₀/4. The key inequality's left side, k|D|² + ⟨D, e⟩, is a derivative plus Σcⱼ|uⱼ|². The paper needs every
cⱼ > 0. It is enough that q(w) = c₁ + c₂w + c₃w² + c₄w³ > 0 for all w ≥ 0. For then some y > 0 has

    m₂ = c₂ + 2c₁/y − c₄y² > 0  and  m₃ = c₃ + 2c₄y − c₁/y² > 0,

as m₂ falls, m₃ rises, and m₂/y + m₃ = q(y)/y². With that y, Σcⱼ|uⱼ|² is a derivative plus the sum of squares W below.
"""

from collections.abc import Sequence

import numpy as np

from generators.numerics.precise import Array, Number, floats
from methods import fourth_order
from theorems.fourth_order import proof
from theorems.fourth_order.common import derivatives
from theorems.fourth_order.experiments import CONSTANT_COEFFICIENTS
from theorems.fourth_order.pictures import BETA2, KAPPA
from theorems.fourth_order.proof import Form
from theorems.fourth_order.region import AS_PRINTED, CONSTANT, FREQUENCY, L0, Limits, limits
from theorems.language.approx import Quantity, approx, square
from theorems.language.claim import Claim, Headline, Rater
from theorems.language.inequality import Inequalities, Inequality, at_most, less
from theorems.language.model import on_symbols
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples

Squares = list[tuple[Number, Quantity]]
"""This is the sum of c|v|², as its pairs of c and v."""


def margins(limit: Limits, y: Number) -> tuple[Number, Number]:
    """Returns m₂ and m₃, the coefficients of |u₂|² and |u₃|² in W."""
    c1, c2, c3, c4 = limit.dissipation
    return c2 + 2 * c1 / y - c4 * y**2, c3 + 2 * c4 * y - c1 / y**2


def V(limit: Limits, y: Number) -> Form:
    (_, b2, b3, b4), k, (c1, _, _, c4) = limit, limit.k, limit.dissipation
    return {
        (3, 3): k * b3 * b4,
        (3, 2): 2 * k * b2 * b4 - 2 * c4 * y,
        (3, 1): 2 * k * b4,
        (2, 2): k * (b2 * b3 - b4),
        (2, 1): 2 * k * b3 - b4 - 2 * c1 / y,
        (1, 1): k * b2 - b3 / 2,
        (3, 0): b4,
        (2, 0): b3,
        (1, 0): b2,
        (0, 0): (1 + 0 * k) / 2,
    }


@on_symbols(lambda s: s.weight())
def weight(s: Samples) -> float:
    """Returns a y in the middle of the range in which m₂ and m₃ are positive."""
    return middle(limits(s))


def middle(limit: Limits) -> float:
    c1, c2, c3, c4 = floats(limit.dissipation)
    ends = [np.roots(cubic) for cubic in ([c4, 0, -c2, -2 * c1], [2 * c4, c3, 0, -c1])]
    return float(np.prod([roots[roots.imag == 0].real.max() for roots in ends]) ** 0.5)


@on_symbols(lambda s: s.limits())
def coefficients(s: Samples) -> Limits:
    """Returns the limits of the coefficients, with their errors.

    They are symbols only in the model of constant coefficients.
    """
    return Limits(*map(approx, limits(s)))


def W(limit: Limits, y: Number, u: Sequence[Quantity]) -> Squares:
    (c1, _, _, c4), (m2, m3) = limit.dissipation, margins(limit, y)
    return [(c1, u[1] + u[3] / y), (c4, u[4] + y * u[2]), (m2, u[2]), (m3, u[3])]


def below_V(limit: Limits, m2: Number, m3: Number, u: Sequence[Quantity]) -> Squares:
    """Returns a lower bound on V. Its four vectors are all 0 only if e, u₁, u₂ and u₃ are."""
    _, b2, b3, b4 = limit
    ahead = u[0] + b2 * u[1] + b3 * u[2] + b4 * u[3]
    return [(1 / 2, ahead), (m2 / (2 * b2), u[1]), (m3 / (4 * b2), u[2]), (m3 * b4 / (4 * b3), u[3])]


def total(squares: Squares) -> Quantity:
    return sum(c * square(vector) for c, vector in squares)


def dissipates(s: Samples) -> Inequalities:
    limit, y, u = Limits(1 - s.alpha * L0(s.problem), s.beta2, s.beta3, s.beta4), weight(s), derivatives(s)
    yield at_most("dV/dt ≤ −W", total(W(limit, y, u)), -proof.rate(V(limit, y), u))


def are_positive(s: Samples) -> list[Inequality]:
    limit = coefficients(s)
    numbers = limit.dissipation[0], *margins(limit, approx(weight(s)))
    return [less(f"{name} is positive", 0, one) for name, one in zip(("c₁", "m₂", "m₃"), numbers, strict=True)]


def is_definite(s: Samples) -> Inequalities:
    limit, y, u = coefficients(s), approx(weight(s)), [s.e, s.u1, s.u2, s.u3]
    yield from are_positive(s)
    yield at_most("V is positive", total(below_V(limit, *margins(limit, y), u)), proof.value(V(limit, y), u))


def _picture(rater: Rater) -> Picture:
    beta3, fine, ell = 0.16, np.linspace(0.002, 0.086, 400), 0.5
    coarse, line = np.linspace(0.004, 0.084, 11), Limits(KAPPA, BETA2, beta3, fine)
    values = [{"alpha": 1 - KAPPA, "beta2": BETA2, "beta3": beta3, "beta4": beta4} for beta4 in coarse]
    computed = [rater(fourth_order.FLOW, 1 / ell, one) for one in values]
    top = 1.15 * max(attained for _, attained in computed)

    def band(label: str, inside: Array) -> Series:
        return Series(label, fine[inside][[0, -1, -1, 0]], [0, 0, top, top], "area")

    series = [
        band("frequency condition", line.frequency),
        band("printed, with no rate", line.as_printed),
        band("mended", line.as_printed & line.third_mended),
        Series("computed", coarse, [certified or np.nan for certified, _ in computed], "points"),
        Series("attained", coarse, [attained for _, attained in computed], "bound"),
    ]
    return Picture(
        f"Along $β₄$, at $κ = {KAPPA}$, $β₂ = {BETA2}$ and $β₃ = {beta3}$: where each set of conditions holds. "
        f"The paper prints no rate. The exponents are for $ℓ/L = {ell}$ and no $gᵢ$: the best that a quadratic "
        "Lyapunov function gives, in floating point, and the least that a quadratic $J$ attains.",
        [Panel("β₄", "exponent of r²", series)],
    )


_LETTERS = (
    "Here $k = 1 − α₁ L₀/4$, $c₁ = k − β₂$, $c₂ = k β₂² − 2 k β₃ + β₄$, $c₃ = k β₃² − 2 k β₂ β₄$, $c₄ = k β₄²$, "
    "$m₂ = c₂ + 2 c₁/y − c₄ y²$ and $m₃ = c₃ + 2 c₄ y − c₁/y²$."
)

CLAIMS = [
    Claim(
        "fourth-order.frequency.lyapunov",
        "For each $y > 0$, a quadratic form $V$ in $e$, $u₁$, $u₂$ and $u₃$ has "
        f"$−dV/dt ≥ c₁ |u₁ + u₃/y|² + c₄ |u₄ + y u₂|² + m₂ |u₂|² + m₃ |u₃|²$. {_LETTERS}",
        [CONSTANT_COEFFICIENTS],
        kind="improvement",
        source="ours, beside the theorem",
        hypotheses=[*AS_PRINTED, CONSTANT, FREQUENCY],
        at_states=dissipates,
        headline=Headline(
            "For constant coefficients, a frequency condition replaces the mended sign, on all of the printed region "
            "but a sliver.",
            _picture,
        ),
    ),
    Claim(
        "fourth-order.frequency.definite",
        "Some $y$ makes $c₁$, $m₂$ and $m₃$ positive, and that $V$ positive definite. So the proof of the theorem "
        "goes through with no mended sign.",
        [CONSTANT_COEFFICIENTS],
        kind="improvement",
        source="ours, beside the theorem",
        hypotheses=[*AS_PRINTED, CONSTANT, FREQUENCY],
        at_states=is_definite,
        reading="We check that $2 V ≥ |e + β₂ u₁ + β₃ u₂ + β₄ u₃|² + m₂ |u₁|²/β₂ + m₃ |u₂|²/(2 β₂) + "
        "m₃ β₄ |u₃|²/(2 β₃)$.",
    ),
]
