"""Theorem 1. Let the gap be at least γ|w − v*| on Ω, let F be L-Lipschitz, and let 0 < α < 1/(√2 L).

Then the prediction of the flow (4.7) arrives in a finite time: ū(t) = v* for some t.

The paper gives no time. `horizons` derives one, T, and the radius ρ within which ū = v*.
"""

from methods import prediction as methods
from theorems.language.approx import Approx, exp, maximum, minimum, norm, square, surely_below
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.samples import Samples
from theorems.language.shared import as_states
from theorems.prediction import experiments, pictures
from theorems.prediction.common import OF_EVERY_THEOREM, margin, prediction
from theorems.prediction.horizons import arrival_time, capture_radius, implicit_arrival_time

HYPOTHESES = [Condition("$v*$ is sharp, as in (5.5)", lambda s: s.problem.sharpness > 0), *OF_EVERY_THEOREM]


def closes_in(s: Samples) -> Inequalities:
    rho, r = capture_radius(s.problem, s.alpha), norm(s.e)
    speed = minimum(rho, (1 - s.alpha * s.problem.lipschitz) * r)
    yield at_most("dr/dt ≤ −min(ρ, (1 − αL)r)", speed * r, -(s.e @ s.output))
    yield from is_captured(s)


def is_captured(s: Samples) -> Inequalities:
    rho = capture_radius(s.problem, s.alpha)
    within = surely_below(norm(s.e), rho)
    yield equal("ū = v* once r ≤ ρ", prediction(s) - s.solution, 0, scale=rho, where=within)
    yield equal("v + v̇ = v* once r ≤ ρ", s.e + s.output, 0, scale=rho, where=within)


def arrives(s: Samples) -> Inequalities:
    """States that ū = v* from the time T on.

    Arrival is judged at the computed states, to rounding and not to the integrator's error.
    """
    r = norm(s.e)
    late = surely_below(arrival_time(s.problem, s.alpha, r.first), s.time)
    yield at_most("r ≤ ρ from T on", r, capture_radius(s.problem, s.alpha), where=late)
    yield from is_captured(as_states(s))


def heads_straight(s: Samples) -> Inequalities:
    within = surely_below(norm(s.e), capture_radius(s.problem, s.alpha))
    yield equal("v̇ = −e once r ≤ ρ", s.output, -s.e, scale=norm(s.e), where=within)


def never_arrives(s: Samples) -> Inequalities:
    before, after = slice(-1), slice(1, None)
    e, elapsed = s.e.rows(before), s.time.rows(after) - s.time.rows(before)
    within = surely_below(norm(e), capture_radius(s.problem, s.alpha))
    yield equal("e decays as exp(−t) once r ≤ ρ", s.e.rows(after), e * exp(-elapsed), where=within)


def speed_bounds_sharpness(s: Samples) -> Inequalities:
    miss, speed = norm(prediction(s) - s.solution), norm(s.output)
    rhs = (1 / margin(s) - 2) / 4 * square(s.output) + speed * miss
    yield at_most("(5.12) times |ū − v*|", s.alpha * s.problem.sharpness * miss, rhs)


def _implicit_step_gains(s: Samples, ahead: Approx) -> Inequalities:
    gain = s.alpha * s.problem.sharpness
    yield at_most("the new point is within (r − αγ)₊ of v*", norm(ahead), maximum(norm(s.e) - gain, 0), scale=gain)


def implicit_closes_in(s: Samples) -> Inequalities:
    yield from _implicit_step_gains(s, s.e + s.output)


def implicit_arrives(s: Samples) -> Inequalities:
    r = norm(s.e)
    late = surely_below(implicit_arrival_time(s.problem, s.alpha, r.first), s.time)
    yield at_most("r ≤ αγ from T on", r, s.alpha * s.problem.sharpness, where=late)
    yield from implicit_closes_in(as_states(s))


def iteration_gains(s: Samples) -> Inequalities:
    ahead, rho = s.output - s.solution, capture_radius(s.problem, s.alpha)
    if s.process and s.process.method is methods.IMPLICIT_STEP:
        yield from _implicit_step_gains(s, ahead)
        return
    gain, r = (1 - (s.alpha * s.problem.lipschitz) ** 2) * rho**2, norm(s.e)
    yield at_most("r² falls by (1 − α²L²)ρ²", gain, square(s.e) - square(ahead), where=surely_below(rho, r))
    yield equal("v⁺ = v* once r ≤ ρ", ahead, 0, scale=rho, where=surely_below(r, rho))


SECTION = Section(
    "Theorem 1",
    "A sharp equilibrium is reached in a finite time",
    [
        Claim(
            "prediction.thm1.finite-time",
            "The flow (4.7) converges in a finite time, in that $ū = v*$ at some time.",
            [experiments.SHARP],
            source="Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=closes_in,
            along=arrives,
            reading="The paper gives no time. We ask for $ū = v*$ at all $t ≥ T$, and take "
            "$T = max(0, r₀ − r₁)/ρ + max(0, ln(min(r₀, r₁)/ρ))/(1 − α L)$, where $ρ = (α γ)/(1 + α L)$ and "
            "$r₁ = ρ/(1 − α L)$.",
        ),
        Claim(
            "prediction.thm1.tail",
            "It is the prediction that arrives, and not the state: once $r ≤ ρ$, $e$ decays exactly as $exp(−t)$.",
            [experiments.SHARP],
            kind="remark",
            source="a consequence of Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=heads_straight,
            along=never_arrives,
            reading="This remark is ours, and so is $ρ = (α γ)/(1 + α L)$.",
        ),
        Claim(
            "prediction.eq5-12",
            "While $ū ≠ v*$, $α γ ≤ (1/d − 2) |v̇|²/(4 |ū − v*|) + |v̇|$.",
            [experiments.SHARP],
            kind="step",
            source="(5.12)",
            hypotheses=HYPOTHESES,
            at_states=speed_bounds_sharpness,
        ),
        Claim(
            "prediction.thm1.implicit",
            "The implicit flow (4.5) converges in a finite time too.",
            [experiments.SHARP_IMPLICIT],
            kind="remark",
            source="the remark after Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=implicit_closes_in,
            along=implicit_arrives,
            reading="We read this as in Theorem 1, with $v + v̇$ for the prediction. The paper gives no time. We ask "
            "for $v + v̇ = v*$ at all $t ≥ T$, and take $T = max(0, r₀ − α γ)/(α γ)$.",
        ),
        Claim(
            "prediction.thm1.iteration",
            "Both iterations land on $v*$ in a finite number of steps.",
            experiments.SHARP_STEPS,
            kind="remark",
            source="Theorem 1, for the iterations",
            hypotheses=HYPOTHESES,
            at_states=iteration_gains,
            reading="Theorem 1 is about the flow, but ends with the index of a step. That it holds for the iterations "
            "is our remark, as are these bounds. A step of (4.6) has $r⁺ ≤ max(0, r − α γ)$. An explicit step lowers "
            "$r²$ by at least $(1 − α² L²) ρ²$ while $r > ρ = (α γ)/(1 + α L)$, and then ends at $v*$.",
        ),
    ],
    pictures.sharp_corner,
)
