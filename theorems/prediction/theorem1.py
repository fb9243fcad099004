"""Theorem 1: the prediction reaches a sharp equilibrium in a finite time.

The paper gives no time, so we derive one. Sharpness puts the ball of radius γ around −F(v*) inside the normal cone
at v*. So ū = v + v̇ = v* once r ≤ ρ = αγ/(1 + αL). Further out, the argument for (5.8) gives
|v + v̇ − v*|² ≤ r² − 2αγ|ū − v*| − (1 − α²L²)|ū − v|², and the worst ū then gives ṙ ≤ −min(ρ, (1 − αL)r).
"""

from dataclasses import replace
from typing import Any

import numpy as np

from generators import equilibria
from generators.equilibrium import Equilibrium
from generators.planting import points
from generators.quadratic_equilibrium import QuadraticEquilibrium
from generators.sets import Box
from generators.source import Source
from methods import prediction as methods
from methods.process import Process
from theorems.approx import Approx, approx, exp, log, maximum, minimum, norm, square, surely_below
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, at_most, equal
from theorems.picture import Panel, Picture, Series
from theorems.prediction.common import IMPLICIT_DIMENSION, STANDING, allowed, margin, prediction, step_length
from theorems.samples import Samples

HYPOTHESES = [Condition("$v*$ is sharp, as in (5.5)", lambda s: s.problem.sharpness > 0), *STANDING]


def capture_radius(problem: Equilibrium, alpha: Any) -> Any:
    """ρ."""
    return alpha * problem.sharpness / (1 + alpha * problem.lipschitz)


def arrival_time(problem: Equilibrium, alpha: Any, r0: Approx) -> Approx:
    """T."""
    rho, slowest = capture_radius(problem, alpha), 1 - alpha * problem.lipschitz
    r1 = rho / slowest
    return approx(maximum(r0 - r1, 0) / rho + log(maximum(minimum(r0, r1) / rho, 1)) / slowest)


def implicit_arrival_time(problem: Equilibrium, alpha: Any, r0: Approx) -> Approx:
    return maximum(r0 / (alpha * problem.sharpness) - 1, 0)


def _at_computed_states(s: Samples) -> Samples:
    """A trajectory's states, taken as exact. Arrival is judged there, to rounding and not to the integrator's error."""
    return replace(s, vectors={"x": Approx(s.x.value)})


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
    r = norm(s.e)
    late = surely_below(arrival_time(s.problem, s.alpha, r.first), s.time)
    yield at_most("r ≤ ρ from T on", r, capture_radius(s.problem, s.alpha), where=late)
    yield from is_captured(_at_computed_states(s))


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
    yield from implicit_closes_in(_at_computed_states(s))


def iteration_gains(s: Samples) -> Inequalities:
    ahead, rho = s.output - s.solution, capture_radius(s.problem, s.alpha)
    if s.process and s.process.method is methods.IMPLICIT_STEP:
        yield from _implicit_step_gains(s, ahead)
        return
    gain, r = (1 - (s.alpha * s.problem.lipschitz) ** 2) * rho**2, norm(s.e)
    yield at_most("r² falls by (1 − α²L²)ρ²", gain, square(s.e) - square(ahead), where=surely_below(rho, r))
    yield equal("v⁺ = v* once r ≤ ρ", ahead, 0, scale=rho, where=surely_below(r, rho))


def _setup(source: Source, problem: Equilibrium) -> Drawn:
    """A third of the states lie on either side of the distance ρ."""
    alpha, x = step_length(problem, allowed(source)), points(source, problem)
    if rho := float(capture_radius(problem, alpha)):
        count, n = x[1::3].shape
        x[1::3] = problem.solution + rho * source.uniform(0, 2, count, 1) * source.directions(count, n)
    return {"alpha": alpha}, {"x": x}


def _beyond(time: Approx) -> float:
    return 8 + 1.25 * float(time.value[0, 0])


SHARP = Experiment(
    "prediction.sharp",
    methods.FLOW,
    lambda source: equilibria.sharp(source, 24),  # a trajectory meets a kink for each face
    _setup,
    lambda s: _beyond(arrival_time(s.problem, s.alpha, norm(s.e).first)),
    about="Sharp equilibria of operators that are monotone and not, of saddle problems and of games, with any "
    "allowed step, from starts in and outside $Ω$.",
    takes=Equilibrium,
)
SHARP_IMPLICIT = replace(
    SHARP,
    name="prediction.sharp-implicit",
    method=methods.IMPLICIT_FLOW,
    family=lambda source: equilibria.sharp(source, IMPLICIT_DIMENSION),
    horizon=lambda s: _beyond(implicit_arrival_time(s.problem, s.alpha, norm(s.e).first)),
)
SHARP_STEPS = [
    replace(SHARP, name="prediction.sharp-steps", method=methods.STEP, family=equilibria.sharp, horizon=None),
    replace(
        SHARP,
        name="prediction.sharp-implicit-steps",
        method=methods.IMPLICIT_STEP,
        family=equilibria.sharp,
        horizon=None,
    ),
]


def picture() -> Picture:
    alpha, corner, start = 0.5, np.zeros(2), np.array([1.0, 2.0])
    quadrant, coupling = Box(corner, np.full(2, np.inf)), np.array([[0, -0.5], [0.5, 0]])
    problem = QuadraticEquilibrium(corner, np.array([0.8, 0.8]), quadrant, coupling)
    T = float(arrival_time(problem, alpha, norm(Approx(start))).value[0, 0])
    times = np.linspace(0, 1.2 * T, 200)
    v = Process(methods.FLOW, problem, {"alpha": alpha}).trajectory(start[None], times).states[:, 0]
    u = np.array([methods.predict(problem, x, alpha) for x in v])
    paths = {"the state v": v, "the prediction ū": u}
    plane = [
        Series("Ω", [0, 2.2, 2.2, 0], [0, 0, 2.2, 2.2], "area"),
        *(Series(label, *path.T) for label, path in paths.items()),
        Series("v*", [0], [0], "points"),
    ]
    distances = [Series(label, times, np.linalg.norm(path, axis=1)) for label, path in paths.items()]
    return Picture(
        "A sharp equilibrium at the corner of a quadrant. The prediction lands on it before the time $T$, and stays. "
        "The state follows it, and never arrives.",
        [
            Panel("v₁", "v₂", plane, "equal"),
            Panel("t", "distance from v*", [*distances, Series("T", [T, T], [0, 2.2], "bound")]),
        ],
    )


SECTION = Section(
    "Theorem 1",
    "A sharp equilibrium is reached in a finite time",
    [
        Claim(
            "prediction.thm1.finite-time",
            "$ū = v*$ exactly for all $t ≥ T$. The paper gives no $T$. We take "
            "$T = max(0, r₀ − r₁)/ρ + max(0, ln(min(r₀, r₁)/ρ))/(1 − α L)$, where $ρ = (α γ)/(1 + α L)$ and "
            "$r₁ = ρ/(1 − α L)$.",
            [SHARP],
            source="Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=closes_in,
            along=arrives,
        ),
        Claim(
            "prediction.thm1.tail",
            "It is the prediction that arrives, and not the state: once $r ≤ ρ$, $e$ decays exactly as $exp(−t)$.",
            [SHARP],
            kind="remark",
            source="a consequence of Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=heads_straight,
            along=never_arrives,
        ),
        Claim(
            "prediction.eq5-12",
            "While $ū ≠ v*$, $α γ ≤ (1/d − 2) |v̇|²/(4 |ū − v*|) + |v̇|$.",
            [SHARP],
            kind="step",
            source="(5.12)",
            hypotheses=HYPOTHESES,
            at_states=speed_bounds_sharpness,
        ),
        Claim(
            "prediction.thm1.implicit",
            "For (4.5), $v + v̇ = v*$ exactly for all $t ≥ T$. The paper gives no $T$. We take "
            "$T = max(0, r₀ − α γ)/(α γ)$.",
            [SHARP_IMPLICIT],
            kind="remark",
            source="the remark after Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=implicit_closes_in,
            along=implicit_arrives,
        ),
        Claim(
            "prediction.thm1.iteration",
            "Both iterations land on $v*$. A step of (4.6) has $r⁺ ≤ max(0, r − α γ)$. An explicit step lowers $r²$ "
            "by at least $(1 − α² L²) ρ²$ while $r > ρ$, and then ends at $v*$.",
            SHARP_STEPS,
            source="Theorem 1, for the iterations",
            hypotheses=HYPOTHESES,
            at_states=iteration_gains,
        ),
    ],
    picture,
)
