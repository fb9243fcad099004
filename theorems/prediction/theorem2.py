"""Theorem 2. Let the gap be at least γ|w − v*|² on Ω, let F be L-Lipschitz, and let 0 < α < 1/(√2 L).

Then the flow (4.7) has r² ≤ r₀² exp(−2s(α)t), where s(α) = αγd/(d + αγ) and d = ½ − α²L².
"""

from dataclasses import replace

from generators.equilibrium import families
from generators.equilibrium.goals import Equilibrium
from methods import prediction as methods
from theorems.language.approx import Quantity, exp, square
from theorems.language.claim import Claim, Condition, Experiment, Section
from theorems.language.inequality import Inequalities, at_most, time_to_converge, under_envelope
from theorems.language.samples import Samples
from theorems.prediction.common import OF_EVERY_THEOREM, margin
from theorems.prediction.experiments import IMPLICIT_DIMENSION, allowed, states

HYPOTHESES = [Condition("$v*$ is quadratic, as in (6.1)", lambda s: s.problem.growth > 0), *OF_EVERY_THEOREM]


def rate(s: Samples) -> Quantity:
    """Returns the rate s(α) = αγd/(d + αγ)."""
    d, pull = margin(s), s.alpha * s.problem.growth
    return pull * d / (d + pull)


def contracts(s: Samples) -> Inequalities:
    yield at_most("(6.5)", square(s.output) / 2 + rate(s) * square(s.e), -(s.e @ s.output))


def has_contracted(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield under_envelope("(6.2)", r2, r2.first * exp(-2 * rate(s) * s.time))


def _horizon(s: Samples) -> float:
    """Returns how long to follow the flow.

    An envelope needs no convergence, so a slow spiral is left after six turns, and a crawl at t = 2000.
    """
    return min(time_to_converge(rate(s)), 40 / float(s.alpha * s.problem.lipschitz or rate(s)), 2000)


GROWING = Experiment(
    "prediction.quadratic",
    methods.FLOW,
    families.growing,
    states(allowed),
    _horizon,
    about="Quadratic equilibria of operators that are monotone and not, and of saddle problems, on six kinds of "
    "set, with any allowed step.",
    takes=Equilibrium,
)
GROWING_IMPLICIT = replace(
    GROWING,
    name="prediction.quadratic-implicit",
    method=methods.IMPLICIT_FLOW,
    family=lambda source: families.growing(source, IMPLICIT_DIMENSION),
)

RATE = Claim(
    "prediction.thm2.rate",
    "$⟨v̇, e⟩ + ½ |v̇|² + s(α) r² ≤ 0$, and so $r² ≤ r₀² exp(−2 s(α) t)$, where $s(α) = (α γ d)/(d + α γ)$.",
    [GROWING],
    source="Theorem 2, (6.2), (6.5)",
    hypotheses=HYPOTHESES,
    at_states=contracts,
    along=has_contracted,
)

SECTION = Section(
    "Theorem 2",
    "Exponential convergence to a quadratic equilibrium",
    [
        RATE,
        replace(
            RATE,
            id="prediction.thm2.implicit",
            statement="The implicit flow (4.5) converges exponentially too.",
            reading="The paper gives no rate. We take that of (4.7), with (6.5): $r² ≤ r₀² exp(−2 s(α) t)$.",
            experiments=[GROWING_IMPLICIT],
            kind="remark",
            source="the remark after Theorem 2",
        ),
    ],
)
