"""Checks the two estimates that all three theorems start from, and what the prediction and the short step are for."""

from theorems.language.approx import norm, square, surely_below
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most, less
from theorems.language.samples import Samples
from theorems.prediction import experiments
from theorems.prediction.common import LIPSCHITZ, MINIMA, OF_EVERY_THEOREM, STABLE, gap, margin, prediction


def deviation_as_printed(s: Samples) -> Inequalities:
    u = prediction(s)
    change = norm(s.operator(u) - s.operator(s.x))
    yield at_most("(5.4), first part", norm(s.x + s.output - u), change)
    yield at_most("(5.4), last part", change, s.alpha * s.problem.lipschitz * norm(u - s.x))


def deviation(s: Samples) -> Inequalities:
    u = prediction(s)
    change = s.alpha * norm(s.operator(u) - s.operator(s.x))
    yield at_most("(5.4) with its α, first part", norm(s.x + s.output - u), change)
    yield at_most("(5.4) with its α, last part", change, s.alpha * s.problem.lipschitz * norm(u - s.x))


def main_estimate(s: Samples) -> Inequalities:
    u, velocity = prediction(s), s.output
    lhs = square(velocity) / 2 + s.alpha * gap(s, u, s.solution) + margin(s) * square(u - s.x)
    yield at_most("(5.8)", lhs, -(s.e @ velocity))


def strictly_approaches(s: Samples) -> Inequalities:
    speed = norm(s.output)
    yield less("⟨e, v̇⟩ < 0", s.e @ s.output, 0, scale=norm(s.e) * speed, where=surely_below(0, speed))


def solution_does_not_repel(s: Samples) -> Inequalities:
    yield at_most("the slowest rate of decay at v* is at least 0", 0, s.decay_rate)


EQ_5_4 = Claim(
    "prediction.eq5-4",
    "$|v + v̇ − ū| ≤ |F(ū) − F(v)| ≤ α L |ū − v|$.",
    [experiments.ANY_PROBLEM],
    kind="step",
    source="(5.4)",
    hypotheses=OF_EVERY_THEOREM,
    at_states=deviation_as_printed,
    erratum=Erratum(
        "misprint", "The middle term lacks its factor $α$. The two ends are right, and the proofs use only those."
    ),
)

SECTION = Section(
    "The main estimate",
    "What the prediction achieves",
    [
        EQ_5_4,
        EQ_5_4.corrected("$|v + v̇ − ū| ≤ α |F(ū) − F(v)| ≤ α L |ū − v|$.", at_states=deviation),
        Claim(
            "prediction.eq5-8",
            "$⟨v̇, e⟩ + ½ |v̇|² + α (Φ(ū, ū) − Φ(ū, v*)) + d |ū − v|² ≤ 0$.",
            [experiments.ANY_PROBLEM],
            kind="step",
            source="(5.8)",
            hypotheses=OF_EVERY_THEOREM,
            at_states=main_estimate,
        ),
        Claim(
            "prediction.control.no-prediction",
            "Without its prediction, the flow still approaches the solution whenever it moves: $⟨e, v̇⟩ < 0$.",
            [experiments.ROTATIONS],
            kind="control",
            source="Theorem 3 for (4.2)",
            hypotheses=[*OF_EVERY_THEOREM, STABLE],
            at_states=strictly_approaches,
            waives=[MINIMA],
        ),
        Claim(
            "prediction.control.large-step",
            "With a long step, the flow (4.7) still converges. In particular, the solution does not repel it.",
            [experiments.LONG_STEPS],
            kind="control",
            source="Theorem 3 without its bound on the step",
            hypotheses=[LIPSCHITZ, STABLE, Condition("$α L > 1$", lambda s: s.alpha * s.problem.lipschitz > 1)],
            at_states=solution_does_not_repel,
            waives=[MINIMA],
        ),
    ],
)
