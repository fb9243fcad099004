"""Theorem 3: under (1.4) alone, the flow converges, and its distance from every solution falls."""

import math
from dataclasses import replace

import numpy as np

from generators import equilibria
from generators.equilibrium import Equilibrium
from generators.quadratic_equilibrium import QuadraticEquilibrium
from generators.sets import Space
from generators.source import Source
from methods import prediction as methods
from methods.process import Process
from theorems.approx import norm, square
from theorems.claim import Claim, Condition, Erratum, Experiment, Section
from theorems.inequality import Inequalities, at_most, converged, never_increases, time_to_converge
from theorems.picture import Panel, Picture, Series
from theorems.prediction.common import (
    CONVEX,
    IMPLICIT_DIMENSION,
    SMALL_STEP,
    STABLE,
    STANDING,
    allowed,
    margin,
    nearest_solution,
    prediction,
    states,
)
from theorems.prediction.theorem1 import arrival_time
from theorems.samples import Samples

HYPOTHESES = [STABLE, *STANDING]


def known_horizon(s: Samples) -> float:
    """A time by which both flows have converged. It is infinite if none is known, or if the way is too long.

    Both have r·ṙ ≤ −α·gap − |ū − v|²/4, or better. With `regularity`, (5.2) at the point of the ball that lies
    furthest along −F(v) gives r ≤ (a + b·r)|ū − v|, and the time is the integral of 4(a + b·r)²/r.
    """
    problem, alpha, r0 = s.problem, float(s.alpha), norm(s.e).first
    L, gamma, start = float(problem.lipschitz), float(problem.set_growth), float(r0.value[0, 0])
    if problem.sharpness > 0:
        return float(arrival_time(problem, s.alpha, r0).value[0, 0]) + time_to_converge(1)
    if 30 * gamma > L:
        return time_to_converge(alpha * gamma / (1 + 4 * alpha * gamma))
    sigma, delta = problem.regularity(start)
    if 10 * alpha * sigma < 1 or delta <= 0:
        return math.inf
    gain = (1 + alpha * L) / (alpha * sigma)
    a, b = 1 + gain, gain / delta
    return float(4 * (a**2 * time_to_converge(1) + 2 * a * b * start + (b * start) ** 2 / 2))


def _horizon(s: Samples) -> float:
    known = known_horizon(s)
    return known if known < math.inf else 20 / float(s.alpha * s.problem.lipschitz or 1)


ERROR_BOUND = Condition(
    "$v*$ is sharp; or (2.14) holds with $γ > L/30$; or $v*$ lies inside $Ω$, and $α |F|$ is at least a tenth of "
    "the distance from $Ω*$",
    lambda s: known_horizon(s) < math.inf,
)


def approaches(s: Samples) -> Inequalities:
    lhs = square(s.output) / 2 + margin(s) * square(prediction(s) - s.x)
    yield at_most("(5.9)", lhs, -(s.e @ s.output))
    yield at_most("(5.9) for another solution", lhs, (nearest_solution(s, s.z) - s.x) @ s.output)


def has_approached(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield at_most("(5.9) integrated", s.energy(), r2.first - r2)
    yield never_increases("the distance from a solution falls", norm(s.x - nearest_solution(s, s.z)))


def reaches_solutions(s: Samples) -> Inequalities:
    yield converged("the distance from Ω* at the horizon", norm(s.x - nearest_solution(s, s.x)), norm(s.e).first)


def implicit_approaches(s: Samples) -> Inequalities:
    yield at_most("⟨e, v̇⟩ + |v̇|² ≤ 0", square(s.output), -(s.e @ s.output))


def converges_monotonically(s: Samples) -> Inequalities:
    yield from has_approached(s)
    yield from reaches_solutions(s)


def never_recedes(s: Samples) -> Inequalities:
    yield at_most("⟨e, v̇⟩ ≤ 0", s.e @ s.output, 0, scale=norm(s.e) * norm(s.output))


def _mostly_long(source: Source) -> float:
    """A rotation is damped at the rate α²L², so a short step takes too many turns to converge."""
    return allowed(source) if source.chance(0.15) else (1 - source.share() / 2) / 2**0.5


DEGENERATE = Experiment(
    "prediction.degenerate",
    methods.FLOW,
    equilibria.degenerate,
    states(_mostly_long),
    _horizon,
    about="Rotations, monotone and not, matrix games, linear games, saddle problems and sets of solutions, with any "
    "allowed step, mostly a long one.",
    takes=Equilibrium,
)
DEGENERATE_IMPLICIT = replace(
    DEGENERATE,
    name="prediction.degenerate-implicit",
    method=methods.IMPLICIT_FLOW,
    family=lambda source: equilibria.degenerate(source, IMPLICIT_DIMENSION),
)
FROM_ANYWHERE = Experiment(
    "prediction.steep-outside",
    methods.FLOW,
    equilibria.steep_outside,
    states(allowed),
    about="Quadratic equilibria whose operator is steeper outside $Ω$, at states in and outside $Ω$.",
)
FROM_INSIDE = replace(
    FROM_ANYWHERE,
    name="prediction.steep-outside-from-inside",
    setup=states(allowed, inside=True),
    horizon=_horizon,
    about="Quadratic equilibria whose operator is steeper outside $Ω$, from starts in $Ω$.",
)

ANY_START = Claim(
    "prediction.thm3.any-start",
    "With (5.3) on $Ω$ alone, the flow converges monotonically from every $v⁰ ∈ ℝⁿ$. In particular, $⟨e, v̇⟩ ≤ 0$.",
    [FROM_ANYWHERE],
    source="Theorem 3",
    hypotheses=[STABLE, CONVEX, SMALL_STEP],
    at_states=never_recedes,
    erratum=Erratum(
        "missing hypothesis",
        "The proof applies (5.3) to $v$, which lies outside $Ω$ if the start does, and there the distance from the "
        "solution can grow. The theorem is true from a start in $Ω$, or if (5.3) holds on $ℝⁿ$.",
    ),
)


def picture() -> Picture:
    problem = QuadraticEquilibrium(np.zeros(2), np.zeros(2), Space(), np.array([[0.0, 1], [-1, 0]]))
    times, start = np.linspace(0, 50, 400), np.array([[1.0, 0]])
    panels = []
    for label, method in (("(4.2), without prediction", methods.UNCONTROLLED_FLOW), ("(4.7), with it", methods.FLOW)):
        path = Process(method, problem, {"alpha": 0.3}).trajectory(start, times).states[:, 0]
        marks = [Series("v⁰", [1], [0], "points"), Series("v*", [0], [0], "points")]
        panels.append(Panel("v₁", "v₂", [Series(label, *path.T), *marks], "equal"))
    return Picture(
        "A rotation, with $α L = 0.3$. The flow without a prediction circles for ever. With it, the flow spirals in.",
        panels,
    )


SECTION = Section(
    "Theorem 3",
    "Monotone convergence to a degenerate equilibrium",
    [
        Claim(
            "prediction.thm3.monotone",
            "For every solution, $⟨e, v̇⟩ + ½ |v̇|² + d |ū − v|² ≤ 0$, and so $r² + ∫₀ᵗ |v̇|² ≤ r₀²$.",
            [DEGENERATE],
            source="Theorem 3, (5.9)",
            hypotheses=HYPOTHESES,
            at_states=approaches,
            along=has_approached,
        ),
        Claim(
            "prediction.thm3.converges",
            "$v(t) → Ω*$ from any start.",
            [DEGENERATE],
            source="Theorem 3",
            hypotheses=HYPOTHESES,
            along=reaches_solutions,
            subfamily=ERROR_BOUND,
        ),
        Claim(
            "prediction.thm3.implicit",
            "(4.5) has $⟨e, v̇⟩ + |v̇|² ≤ 0$, and converges monotonically to $Ω*$ from any start.",
            [DEGENERATE_IMPLICIT],
            kind="remark",
            source="the remark after Theorem 3",
            hypotheses=HYPOTHESES,
            at_states=implicit_approaches,
            along=converges_monotonically,
            subfamily=ERROR_BOUND,
        ),
        ANY_START,
        ANY_START.corrected(
            "With (5.3) on $Ω$ alone, the flow converges monotonically from every $v⁰ ∈ Ω$.",
            experiments=[FROM_INSIDE],
            hypotheses=[*ANY_START.hypotheses, Condition("$v⁰ ∈ Ω$", lambda s: s.problem.region.contains(s.x.value))],
            at_states=approaches,
            along=converges_monotonically,
            subfamily=ERROR_BOUND,
        ),
    ],
    picture,
)
