"""Theorem 1. Let Q be bounded, ∇f be Lipschitz and x⁰ lie in Q. Then for any α > 0 the flow (2.2) has limit points,
and each of them is stationary.
"""

from generators.numerics.batches import batched
from generators.numerics.tolerance import TAIL
from theorems.language.approx import minimum, norm, square, surely_below
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most, converged, never_increases
from theorems.language.samples import Samples
from theorems.projection.experiments import NONCONVEX, step_length

BOUNDED = Condition("$Q$ is bounded", lambda s: s.problem.region.bounded)
FEASIBLE_START = Condition("$x⁰ ∈ Q$", lambda s: s.problem.region.contains(s.x.value))
LEAST_VALUE = Condition("$f*$ is the least value of $f$ on $Q$", lambda s: s.problem.solution_is_global, ours=True)
HYPOTHESES = [BOUNDED, FEASIBLE_START]


def points_inward(s: Samples) -> Inequalities:
    yield at_most("x + ẋ is in Q", s.distance(s.x + s.output), 0, scale=norm(s.e))


def stays_inside(s: Samples) -> Inequalities:
    yield at_most("x(t) is in Q", s.distance(s.x), 0, scale=norm(s.e).first)


def descends(s: Samples) -> Inequalities:
    yield at_most("(2.9)", square(s.output) / s.alpha, -(s.gradient(s.x) @ s.output))


def has_descended(s: Samples) -> Inequalities:
    f = s.value(s.x)
    yield at_most("(2.10)", s.energy() / s.alpha, f.first - f)
    yield never_increases("f(x(t)) falls", f - s.value(s.solution))


def comes_to_rest(s: Samples) -> Inequalities:
    # The least speed may fall between two samples. It is at most the least sampled one, and at most the mean.
    least = minimum(square(s.output).least_so_far() * s.time, s.energy())
    gap = s.value(s.x).first - s.value(s.solution)
    yield at_most("t·min |ẋ|² ≤ α(f₀ − f*)", least, s.alpha * gap, where=surely_below(0, s.time))
    # This is the residual of (2.1), without the method. Its least over the tail counts, as x may be between two stops.
    problem, step = s.problem, step_length(s.problem, 1)
    residual = s.length(batched(lambda x: x - problem.project(x - step * problem.gradient(x))), s.x, steepness=3)
    tail = residual.rows(surely_below((1 - TAIL) * s.time.last, s.time)[:, 0])
    yield converged("the limit is stationary", tail.least_so_far(), norm(s.e).first)


SECTION = Section(
    "Theorem 1",
    "Stationary points of a nonconvex function",
    [
        Claim(
            "projection.thm1.feasible",
            "$x(t) ∈ Q$ for all $t$.",
            [NONCONVEX],
            source="the proof of Theorem 1",
            hypotheses=HYPOTHESES,
            at_states=points_inward,
            along=stays_inside,
        ),
        Claim(
            "projection.thm1.descent",
            "$⟨∇f(x), ẋ⟩ + 1/α |ẋ|² ≤ 0$, and so $f(x) + 1/α ∫₀ᵗ |ẋ|² ≤ f(x⁰)$.",
            [NONCONVEX],
            source="(2.9), (2.10)",
            hypotheses=HYPOTHESES,
            at_states=descends,
            along=has_descended,
        ),
        Claim(
            "projection.thm1.stationary",
            "The limit points of $x(t)$ are stationary.",
            [NONCONVEX],
            source="Theorem 1",
            hypotheses=[*HYPOTHESES, LEAST_VALUE],
            along=comes_to_rest,
            reading="By (2.10), the least $|ẋ|²$ on $[0, t]$ is at most $α (f(x⁰) − f*)/t$, which we check too. We "
            "take the residual of (2.1) late in a run of length $10⁵/min(1, α L)$ for that of a limit point.",
        ),
    ],
)
