"""Theorem 3: Euler's steps converge linearly, for every step below 2/λ*."""

from collections.abc import Callable
from dataclasses import replace

from generators.kuhn_tucker import KuhnTuckerProblem
from generators.source import Source
from methods.barrier import STEP
from theorems.barrier.common import EQUALITIES, STABILISED, any_tau, with_equalities
from theorems.barrier.local import local
from theorems.barrier.rates import (
    NEAR,
    SHORT_STEP,
    SUFFICIENT,
    follows_linear_part,
    near,
    starts,
    steep_transform,
    steps_between_envelopes,
    steps_to_converge,
)
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, at_most
from theorems.samples import Samples


def has_ratio(s: Samples) -> Inequalities:
    least, greatest = near(s).roots.min(), near(s).roots.max()
    rho = max(abs(1 - s.alpha * least), abs(1 - s.alpha * greatest))
    yield at_most("the spectral radius is at most ρ", s.spectral_radius, rho)
    yield at_most("the spectral radius is at least ρ", rho, s.spectral_radius)
    yield from follows_linear_part(s, "a step multiplies each mode by 1 − αλ", s.output - s.x, s.alpha)


def solution_does_not_repel(s: Samples) -> Inequalities:
    yield at_most("the spectral radius at x* is at most 1", s.spectral_radius, 1)


def _steps(share: Callable[[Source], float]) -> Callable[..., Drawn]:
    def setup(source: Source, problem: KuhnTuckerProblem) -> Drawn:
        theta, tau = steep_transform(problem), any_tau(source, problem)
        at = local(problem, theta, tau)
        alpha = float(share(source) * 2 / at.roots.max())
        return {"alpha": alpha, "tau": tau, "theta": theta}, {"x": starts(source, at, alpha, inside=False)}

    return setup


SHORT_STEPS = Experiment(
    "barrier.short-steps",
    STEP,
    with_equalities,
    _steps(lambda source: source.share()),
    steps_to_converge,
    about="Nonconvex programs with nonlinear equalities, with any $α < 2/λ*$, from starts near $x*$, in $Π$ or not.",
    takes=KuhnTuckerProblem,
    times=16,
)
LONG_STEPS = replace(
    SHORT_STEPS,
    name="barrier.long-steps",
    setup=_steps(lambda source: source.uniform(1.001, 1.05)),
    horizon=None,
    about="Nonconvex programs with nonlinear equalities, with $α$ just above $2/λ*$.",
)

SECTION = Section(
    "Theorem 3",
    "Linear convergence of the steps",
    [
        Claim(
            "barrier.thm3.rate",
            "From nearby starts, (3.8) converges with the ratio $ρ$, the greatest $|1 − α λ|$ over the eigenvalues of "
            "$Q$; and no faster, if the start excites that mode. Iterates can leave $Π$, where $G$ is continued by "
            "its formula.",
            [SHORT_STEPS],
            source="Theorem 3",
            hypotheses=[EQUALITIES, *SUFFICIENT, STABILISED, SHORT_STEP],
            at_states=has_ratio,
            along=steps_between_envelopes,
            subfamily=NEAR,
        ),
        Claim(
            "barrier.control.large-step",
            "Without (3.10): a step that is up to a tenth longer still converges. In particular, "
            "$x*$ does not repel it.",
            [LONG_STEPS],
            kind="control",
            source="Theorem 3, (3.10)",
            hypotheses=[
                EQUALITIES,
                *SUFFICIENT,
                STABILISED,
                Condition("$0 < α < 2.2/λ*$", lambda s: 0 < s.alpha * near(s).roots.max() < 2.2),
            ],
            at_states=solution_does_not_repel,
        ),
    ],
)
