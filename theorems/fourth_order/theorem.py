"""The theorem. Let J and the gᵢ be convex, with Lipschitz gradients, a solution and a Slater point.

Let 0 < α₀ ≤ α(t) ≤ α₁, and let the βᵢ(t) fall to limits that meet the five conditions of `region.Limits`. Then, from
any four initial vectors, u(t) tends to a solution u∞, its first four derivatives tend to 0, and

    ∫ Σ|u⁽ᵏ⁾|² + f|u − u∞|² is finite, where f = β₂″ − β₃‴ + β₄⁗.

The third condition has a misprinted sign, with which the theorem is false: see `cycle`. So its conclusions are checked
under our frequency condition, which the right sign implies.

Here `s.e` is u − u*, `s.u1` to `s.u3` are the derivatives, and `step(s)` is D.
"""

from dataclasses import replace

from theorems.fourth_order.common import growth_across, multipliers, step
from theorems.fourth_order.experiments import (
    CONSTANT_COEFFICIENTS,
    MENDED_REGION,
    NEAR_SOLUTION,
    TRAJECTORIES,
    UNDAMPED,
)
from theorems.fourth_order.horizons import LONG_ENOUGH, once_warm, size
from theorems.fourth_order.pictures import regions
from theorems.fourth_order.region import AS_PRINTED, FREQUENCY, L0, POSITIVE, THIRD_MENDED, limits, step_range
from theorems.language.approx import Approx, approx, maximum, norm, square
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.convergence import across, tail, tends_to_a_solution
from theorems.language.inequality import Inequalities, at_most, converged, less
from theorems.language.samples import Samples


def sharpened_key_inequality(s: Samples) -> Inequalities:
    D, c, q = step(s), 1 - s.alpha * L0(s.problem) / 4, s.alpha * growth_across(s)
    yield at_most("the inequality behind the horizon", c * square(D) + q * square(across(s, s.e + D / 2)), -(D @ s.e))


def comes_to_rest(s: Samples) -> Inequalities:
    """States that u tends to a solution and its derivatives to 0.

    D is taken from the method at rest, where its error is not swollen by those of the derivatives.
    """
    first, second, third = s.u1.last, (s.beta2 * s.u2).last, (s.beta3 * s.u3).last
    end, zero = replace(s, time=s.time.last), 0 * s.u.last
    D = end.beta4 * end.result(s.u.last, zero, zero, zero)
    yield from once_warm(
        s,
        *tends_to_a_solution(s, s.u, size(s)),
        converged("u′, u″ and u‴ at the horizon", norm(first) + norm(second) + norm(third), size(s)),
        converged("u⁗ at the horizon", norm(D - first - second - third), size(s)),
    )


def has_finite_energy(s: Samples) -> Inequalities:
    _, *betas = limits(s)
    energy = tail(s, sum((s.energy(k) * beta**2 for k, beta in enumerate(betas, start=2)), s.energy(1)))
    moved = square(tail(s, s.u) - s.u.last).greatest_so_far()
    yield from once_warm(
        s,
        converged("the integral over the tail", energy - energy.first, size(s) ** 2),
        converged("|u − u∞|² in the tail", moved, size(s) ** 2),
    )


def multipliers_are_bounded(s: Samples) -> Inequalities:
    D, slater = step(s), approx(s.problem.slater)
    bound = (D + s.alpha * s.gradient(s.u)) @ (slater - s.u - D)
    yield at_most("(28)", multipliers(s) @ abs(s.constraints(slater)), bound)


def multipliers_stay_bounded(s: Samples) -> Inequalities:
    """States that the multipliers stay within the bound (28).

    Its right side is α⟨J′(u*), c − u*⟩ at every solution, and `spread` bounds how that changes nearby.
    """
    slater, slope, alpha = Approx(s.problem.slater), s.gradient(s.solution), step_range(s)[1]
    weighted = tail(s, multipliers(s) @ abs(s.constraints(slater))).greatest_so_far()
    spread = size(s) * (norm(slater - s.solution) + alpha * norm(slope) + size(s))
    excess = maximum(weighted - alpha * (slope @ (slater - s.solution)), 0)
    yield from once_warm(s, converged("the multipliers' excess over their limiting bound", excess, spread))


def dissipates(s: Samples) -> Inequalities:
    kappa, beta2, beta3, beta4 = limits(s)
    yield less("the coefficient of |u′|²: β₂ < κ", beta2, kappa)
    yield less("the coefficient of |u″|²: 2β₃ < κβ₂² + β₄", 2 * beta3, kappa * beta2**2 + beta4)
    yield less("the coefficient of |u‴|²: 2β₂β₄ < κβ₃²", 2 * beta2 * beta4, kappa * beta3**2)


def does_not_repel(s: Samples) -> Inequalities:
    """States that no mode grows at u*. Rates are measured against 1, which is the coefficient of u′ and of u in (3)."""
    yield at_most("no mode grows near u*", 0, s.decay_rate, scale=1)


def is_stable(s: Samples) -> Inequalities:
    _, beta2, beta3, beta4 = limits(s)
    yield less("Hurwitz's condition", beta4 + beta3**2, beta2 * beta3)
    yield from does_not_repel(s)


CONDITION_3 = Claim(
    "fourth-order.condition3",
    "The five conditions make the coefficients of $W$ positive.",
    [CONSTANT_COEFFICIENTS],
    kind="step",
    source="condition 2 of the theorem, as (26) uses it",
    hypotheses=AS_PRINTED,
    at_states=dissipates,
    reading="The paper leaves this step to its reference [2]. We derive $W$ from (23) and (27).",
    erratum=Erratum(
        "misprint",
        "The third condition has a plus sign, which may be the transcription's, and so asks nothing; the proof needs "
        "a minus. With the plus the theorem is false: at some coefficients in a sliver of its region, the flow can "
        "circle for ever.",
        in_theorem="sign",
    ),
)

SECTION = Section(
    "Theorem",
    "Convergence from any four initial vectors",
    [
        Claim(
            "fourth-order.thm.converges",
            "$u(t)$ tends to a solution, and $u₁$, $u₂$, $u₃$ and $u₄$ tend to 0.",
            [TRAJECTORIES],
            kind="correction",
            source="Theorem, first statement",
            hypotheses=[*AS_PRINTED, FREQUENCY],
            at_states=sharpened_key_inequality,
            along=comes_to_rest,
            subfamily=LONG_ENOUGH,
            reading="Each derivative is weighted as in (3). Our horizon rests on "
            "$(1 − α L₀/4) |D|² + ⟨D, e⟩ + α ℓ |h|² ≤ 0$, which we check too. Here $h$ is the part of $e + D/2$ across "
            "the set of solutions, and $ℓ$ is the strong convexity of $J$ across it.",
        ),
        Claim(
            "fourth-order.thm.integral",
            "The integral of $Σ |uₖ|² + f |u − u∞|²$ is finite, where $f = β₂″ − β₃‴ + β₄⁗$.",
            [TRAJECTORIES],
            kind="correction",
            source="Theorem, second statement, and (26)",
            hypotheses=[*AS_PRINTED, FREQUENCY],
            along=has_finite_energy,
            subfamily=LONG_ENOUGH,
            reading="We check that the integral of $Σ |uₖ|²$, with the weights of (3), has a vanishing tail. The "
            "hypotheses make $f$ integrable, so for its term we check that $|u − u∞|²$ is small there.",
        ),
        Claim(
            "fourth-order.thm.multipliers",
            "The multipliers stay bounded: $Σ νᵢ |gᵢ(c)| ≤ ⟨D + α J′(u), c − u − D⟩$ for the Slater point $c$, and the "
            "right side is bounded.",
            [TRAJECTORIES],
            kind="step",
            source="(28)",
            hypotheses=[*AS_PRINTED, FREQUENCY],
            at_states=multipliers_are_bounded,
            along=multipliers_stay_bounded,
            subfamily=LONG_ENOUGH,
            reading="The paper gives no bound. We check that the left side ends below $α₁ ⟨J′(u*), c − u*⟩$, which "
            "bounds the right side in the limit.",
        ),
        CONDITION_3,
        CONDITION_3.corrected(
            "With $κ β₃² − 2 β₂ β₄ > 0$ as the third condition, the coefficients of $W$ are positive.",
            experiments=[MENDED_REGION],
            hypotheses=[*AS_PRINTED, THIRD_MENDED],
        ),
        Claim(
            "fourth-order.thm.stable",
            "No mode grows near the solution, whether or not $W$ is positive: the fourth and fifth conditions give "
            "$β₄ + β₃² < β₂ β₃$ in the limit, which is Hurwitz's condition.",
            [NEAR_SOLUTION],
            kind="remark",
            source="a consequence of the theorem",
            hypotheses=AS_PRINTED,
            at_states=is_stable,
            reading="The paper does not say this. Its theorem would be false without it.",
        ),
        Claim(
            "fourth-order.control.unstable",
            "With too little damping, the flow still converges: no mode grows near the solution.",
            [UNDAMPED],
            kind="control",
            source="the theorem with only the first of its five conditions",
            hypotheses=[
                POSITIVE,
                Condition("$κ > β₂$", lambda s: limits(s).kappa > limits(s).beta2),
                Condition("$β₂ β₃ < β₄ + β₃²$", lambda s: limits(s).damping < 0),
                Condition("a constraint has a positive multiplier", lambda s: s.problem.multipliers.any()),
            ],
            at_states=does_not_repel,
        ),
    ],
    regions,
)
