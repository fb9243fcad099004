"""Theorem 2: x* is exponentially stable for the flow, at a rate that three groups of roots decide."""

from dataclasses import replace

import numpy as np

from generators import barrier
from generators.barrier import frequency
from generators.functions import Smooth
from generators.kuhn_tucker import Bends, KuhnTuckerProblem, PlantedKuhnTucker
from generators.sets import Box
from generators.source import Source
from generators.transforms import ExponentialOrArctangent
from methods.barrier import FLOW
from methods.linearise import linearise
from methods.process import Process
from theorems.approx import Approx
from theorems.barrier.common import (
    ANY_TAU,
    CONDITION_1,
    CONDITIONS_2_3,
    EQUALITIES,
    INSIDE,
    KUHN_TUCKER,
    REGULAR,
    SECOND_ORDER,
    STABILISED,
    STRICT,
    any_tau,
    is_feasible,
    with_equalities,
)
from theorems.barrier.local import local
from theorems.barrier.rates import (
    NEAR,
    SUFFICIENT,
    between_envelopes,
    follows_linear_part,
    near,
    starts,
    steep_transform,
)
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, at_most, equal, less, time_to_converge
from theorems.picture import Panel, Picture, Series
from theorems.samples import Samples


def three_groups(s: Samples) -> Inequalities:
    measured, roots = s.spectrum, np.sort(near(s).roots)
    jacobian = Approx(measured.matrix.ravel(), measured.matrix_error)
    yield equal("the Jacobian is −Q", jacobian, -near(s).q.ravel(), scale=roots[-1])
    yield equal("the eigenvalues are real", Approx(measured.imaginary, measured.error), 0, scale=roots[-1])
    yield equal("they are (3.3), τ and (3.6)", Approx(-measured.real[::-1], measured.error), roots)
    yield less("they are positive", 0, s.decay_rate)


def observed_rate(s: Samples) -> Approx:
    """For τ = 0 there is a root 0 for each constraint, whose mode a start on X does not excite."""
    neutral = 0 if s.tau else len(s.problem.multipliers)
    return Approx(-s.spectrum.real[-1 - neutral], s.spectrum.error)


def has_rate(s: Samples) -> Inequalities:
    if s.tau or len(s.problem.multipliers) < s.instance.dimension:  # or else x* is an isolated point of X
        yield at_most("(3.7)", near(s).roots.min(), observed_rate(s))
        yield at_most("(3.7) is attained", observed_rate(s), near(s).roots.min())
    yield from follows_linear_part(s, "(3.1)", s.output)


def converges_at_rate(s: Samples) -> Inequalities:
    yield from between_envelopes(s, near(s).roots.min())


def has_some_rate(s: Samples) -> Inequalities:
    yield less("the slowest exponent is positive", 0, s.decay_rate, scale=s.tau)


def _stabilised(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta, tau = steep_transform(problem), any_tau(source, problem)
    return {"tau": tau, "theta": theta}, {"x": starts(source, local(problem, theta, tau))}


def _on_the_constraints(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta = steep_transform(problem)
    return {"tau": 0.0, "theta": theta}, {"x": starts(source, local(problem, theta, 0.0), feasible=True)}


def _exponential(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta = ExponentialOrArctangent.onto(problem.region, len(problem.solution))
    return {"tau": any_tau(source, problem), "theta": theta}, {}


NEARBY = Experiment(
    "barrier.nearby",
    FLOW,
    with_equalities,
    _stabilised,
    lambda s: time_to_converge(near(s).roots.min(), 4 / 3),
    about="Nonconvex programs with nonlinear equalities on $ℝⁿ$, orthants and boxes, from starts near $x*$.",
    takes=KuhnTuckerProblem,
    times=24,
)
NEARBY_ON_X = replace(
    NEARBY,
    name="barrier.nearby-feasible",
    family=lambda source: barrier.planted(source, roomy=True),
    setup=_on_the_constraints,
    about="Nonconvex programs with nonlinear equalities, with $τ = 0$, from feasible starts near $x*$.",
)
FLAT = Experiment(
    "barrier.exponential",
    FLOW,
    lambda source: barrier.planted(source, ["orthant"], held=True, largest=12),
    _exponential,
    about="Programs with a solution on a side of an orthant, under the exponential transformation.",
)
DEGENERATE = Experiment(
    "barrier.degenerate",
    FLOW,
    lambda source: barrier.planted(source, barrier.WITH_SIDES, flaw="degenerate", largest=12),
    lambda source, problem: ({"tau": frequency(problem), "theta": steep_transform(problem)}, {}),
    about="Programs with a solution on a side whose multiplier is 0.",
)


def picture() -> Picture:
    hessian = np.array([[-1.0, 1, 0, 0], [1, 1, 0, 0], [0, 0, 2, 0], [0, 0, 0, -0.4]])
    problem = PlantedKuhnTucker(
        Smooth(np.array([0.0, 1, 1, 1]), np.array([1.5, 0, 0, 0]), hessian),
        Box(np.zeros(4), np.full(4, np.inf)),
        np.array([[1.0, 0.3, 0.3, 1]]),
        np.ones(1),
        bends=Bends(np.array([[0.5]]), np.array([[0.0, 1, -1, 0]])),
    )
    theta, taus, times = steep_transform(problem), np.linspace(0.1, 2.5, 13), np.linspace(0, 20, 81)
    at, ends = local(problem, theta, 1.0), taus[[0, -1]]

    def process(tau: float) -> Process:
        return Process(FLOW, problem, {"tau": tau, "theta": theta})

    measured = np.array([-linearise(process(tau)).real for tau in taus])
    groups = [Series("the sides, (3.3)", ends, [root, root]) for root in at.side_roots]
    groups += [Series("the constraints, τ", ends, ends)]
    groups += [Series("the tangent space, (3.6)", ends, [root, root]) for root in at.tangent_roots]
    groups += [Series("measured", taus.repeat(4), measured.ravel(), "points")]
    curves = []
    for tau in (0.3, 2.0):
        states = process(tau).trajectory(np.array([[0.4, 1.5, 0.8, 1.3]]), times).states[:, 0]
        distance, rate = np.linalg.norm(states - problem.solution, axis=1), local(problem, theta, tau).roots.min()
        curves += [Series(f"τ = {tau:g}", times, distance)]
        curves += [Series("the rate (3.7)", times, 2 * distance[0] * np.exp(-rate * times), "bound")]
    return Picture(
        "A nonconvex problem in four variables, with one curved constraint and a solution on one side of the orthant. "
        "The eigenvalues of the flow's own Jacobian fall into three groups, and only one group moves with $τ$. "
        "The least eigenvalue sets the rate.",
        [Panel("τ", "eigenvalues of Q", groups), Panel("t", "|x − x*|", curves, "log y")],
    )


SECTION = Section(
    "Theorem 2",
    "Exponential stability of the flow",
    [
        Claim(
            "barrier.thm2.spectrum",
            "The Jacobian of the field at $x*$ is $−Q$. The eigenvalues of $Q$ are real and positive: a root (3.3) "
            "for each side that holds $x*$, the root $τ$ for each constraint, and the roots (3.6) of the "
            "tangent space.",
            [NEARBY],
            source="(3.2)–(3.6)",
            hypotheses=[EQUALITIES, *SUFFICIENT, STABILISED],
            at_states=three_groups,
        ),
        Claim(
            "barrier.thm2.rate",
            "From nearby starts, $x(t) → x*$ as $exp(−λ t)$, where $λ$ is the least root of the three groups; and no "
            "faster, if the start excites that root's mode. For $τ = 0$ and $x⁰ ∈ X$, the root $τ$ is left out.",
            [NEARBY, NEARBY_ON_X],
            source="Theorem 2, (3.7)",
            hypotheses=[
                EQUALITIES,
                *SUFFICIENT,
                ANY_TAU,
                INSIDE,
                Condition(
                    "$x⁰ ∈ X$ if $τ = 0$", lambda s: s.tau > 0 or all(is_feasible(s.problem, x) for x in s.x.value)
                ),
            ],
            at_states=has_rate,
            along=converges_at_rate,
            subfamily=NEAR,
        ),
        Claim(
            "barrier.control.exponential-transform",
            "Without Conditions 2 and 3: the flow converges at an exponential rate for $G = D²(x)$ too.",
            [FLAT],
            kind="control",
            source="Theorem 2, (3.12)",
            hypotheses=[EQUALITIES, CONDITION_1, REGULAR, STRICT, SECOND_ORDER, STABILISED],
            at_states=has_some_rate,
        ),
        Claim(
            "barrier.control.degenerate",
            "Without strict complementarity: the flow still converges at an exponential rate.",
            [DEGENERATE],
            kind="control",
            source="Theorem 2, (2.12)",
            hypotheses=[EQUALITIES, CONDITION_1, CONDITIONS_2_3, REGULAR, KUHN_TUCKER, SECOND_ORDER, STABILISED],
            at_states=has_some_rate,
        ),
    ],
    picture,
)
