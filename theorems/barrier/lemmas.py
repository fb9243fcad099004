"""Lemmas 1–3: the flow is defined wherever the constraints are regular, and rests only at Kuhn–Tucker points."""

from dataclasses import replace
from typing import Any

import numpy as np

from generators import barrier
from generators.barrier import frequency
from generators.kuhn_tucker import KuhnTuckerProblem
from generators.precise import Array, eigenvalues, floats
from generators.source import Source
from generators.tolerance import ROUNDING
from generators.transforms import bounds
from methods.barrier import FLOW, terms
from theorems.approx import Approx, norm
from theorems.barrier.common import (
    CONDITION_1,
    DEFINED,
    EQUALITIES,
    INSIDE,
    REGULAR,
    STABILISED,
    any_transform,
    anywhere,
    diagonal,
    lagrange,
    row_lengths,
)
from theorems.barrier.flow import STABLE
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, at_most, equal, less
from theorems.samples import Samples

WHOLE_SPACE = Condition("$Π = ℝⁿ$", lambda s: np.isinf(floats(bounds(s.problem.region, s.instance.dimension))))


def rests_exactly_at_kuhn_tucker_points(s: Samples) -> Inequalities:
    """The converse is checked in numbers: the speed bounds the residuals, so they vanish where it does."""
    yield equal("x* is stationary", replace(s, time=s.time.first).result(s.solution), 0, scale=frequency(s.problem))
    found = terms(s.problem, s.problem.solution, s.tau, s.theta)
    yield equal("u(x*) = u*", Approx(found.u, ROUNDING * found.of_u), s.problem.multipliers)
    speed = norm(s.output)
    yield at_most("τ|gᵢ| ≤ |∇gᵢ||ẋ|", s.tau * abs(s.constraints(s.x)), row_lengths(s.jacobian(s.x)) * speed)
    yield at_most("θⱼ|∂L/∂xⱼ| ≤ |ẋ|", diagonal(s, s.x) * abs(lagrange(s).gradient), speed)


def is_positive_definite(s: Samples) -> Inequalities:
    def least_eigenvalue(x: Array) -> Any:
        g_x = s.problem.jacobian(x)
        return eigenvalues((g_x * s.theta(x)) @ g_x.T)[0][0]

    if len(s.problem.multipliers):
        theta, rows = diagonal(s, s.x), np.linalg.norm(row_lengths(s.jacobian(s.x)), axis=1, keepdims=True)
        bend = np.linalg.norm(floats(s.problem.constraint_lipschitz))
        steepness = rows * (rows + 2 * bend) * (1 + theta.max().size)
        yield less(
            "0 < the least eigenvalue of Γ", 0, s.apply(least_eigenvalue, s.x, steepness=steepness), scale=rows**2
        )


def _on_faces(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    return {"theta": any_transform(source, problem)}, {"x": barrier.states(source, problem, lambda x: True)}


UNBOUNDED = Experiment(
    "barrier.whole-space",
    FLOW,
    lambda source: barrier.planted(source, ["space"], flaw=source.choice([None, "saddle"])),
    anywhere,
    about="Nonconvex programs with nonlinear equalities on $ℝⁿ$. The Kuhn–Tucker point is a minimum or a saddle.",
    takes=KuhnTuckerProblem,
)
WEAK = Experiment(
    "barrier.weak-points",
    FLOW,
    lambda source: barrier.planted(
        source, barrier.WITH_SIDES, flaw=source.choice([None, "wrong sign", "wrong sign", "degenerate", "saddle"])
    ),
    anywhere,
    about="Programs on orthants and boxes with a weak Kuhn–Tucker point, whose multipliers may have either sign.",
    takes=KuhnTuckerProblem,
)
IRREGULAR = Experiment(
    "barrier.irregular",
    None,
    lambda source: barrier.planted(source, barrier.WITH_SIDES, flaw="irregular", held=True, largest=12),
    _on_faces,
    about="Programs whose constraints have independent gradients, of which a combination is normal to a face of $Π$.",
)

SECTION = Section(
    "Lemmas",
    "Where the flow is defined, and where it rests",
    [
        Claim(
            "barrier.lemma1",
            "On $ℝⁿ$, a regular point is stationary if and only if it is a Kuhn–Tucker point, with the "
            "multiplier $u(x)$.",
            [UNBOUNDED],
            kind="step",
            source="Lemma 1",
            hypotheses=[*DEFINED, WHOLE_SPACE, REGULAR, STABILISED],
            at_states=rests_exactly_at_kuhn_tucker_points,
        ),
        Claim(
            "barrier.lemma2",
            "$Γ(x)$ is positive definite wherever the constraints are regular, on the boundary of $Π$ too.",
            [STABLE],
            kind="step",
            source="Lemma 2",
            hypotheses=DEFINED,
            at_states=is_positive_definite,
        ),
        Claim(
            "barrier.lemma3",
            "A regular point of $Π$ is stationary if and only if it is a weak Kuhn–Tucker point, with the "
            "multiplier $u(x)$.",
            [WEAK],
            kind="step",
            source="Lemma 3",
            hypotheses=[*DEFINED, REGULAR, STABILISED],
            at_states=rests_exactly_at_kuhn_tucker_points,
        ),
        Claim(
            "barrier.control.irregular",
            "Without regularity: $Γ(x)$ is positive definite on the boundary of $Π$.",
            [IRREGULAR],
            kind="control",
            source="Lemma 2, Definition 2",
            hypotheses=[EQUALITIES, CONDITION_1, INSIDE],
            at_states=is_positive_definite,
        ),
    ],
)
