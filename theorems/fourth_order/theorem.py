"""The theorem: under five conditions on the coefficients, the flow converges from any four initial vectors."""

from dataclasses import replace
from functools import partial

import numpy as np

from generators.precise import floats
from generators.program import ConvexProgram, program
from generators.source import Source
from theorems.approx import Approx, norm, square
from theorems.claim import Claim, Condition, Drawn, Erratum, Section
from theorems.fourth_order.common import (
    CONSTANT_COEFFICIENTS,
    SETS,
    constant,
    multipliers,
    step,
    varying,
)
from theorems.fourth_order.horizon import KNOWN_HORIZON, has_horizon, horizon
from theorems.fourth_order.picture import regions
from theorems.fourth_order.proof import MENDED_REGION, V, W, value
from theorems.fourth_order.region import (
    AS_PRINTED,
    CONSTANT,
    L0,
    POSITIVE,
    THIRD_MENDED,
    Limits,
    draw_limits,
    limits,
    limits_at,
)
from theorems.inequality import Inequalities, at_most, converged, less
from theorems.samples import Samples


def distance_from_rest(s: Samples) -> Approx:
    """Each derivative is weighted by its coefficient's limit, as in (3)."""
    _, beta2, beta3, _ = limits(s)
    return norm(s.e) + norm(s.u1) + norm(beta2 * s.u2) + norm(beta3 * s.u3)


def sharpened_key_inequality(s: Samples) -> Inequalities:
    D, c, q = step(s), 1 - s.alpha * L0(s.problem) / 4, s.alpha * s.problem.strong_convexity
    yield at_most("the inequality behind the horizon", c * square(D) + q * square(s.e + D / 2), -(D @ s.e))


def comes_to_rest(s: Samples) -> Inequalities:
    distance = distance_from_rest(s)
    greatest = distance.greatest_so_far().last
    yield converged("u − u*, u′, u″ and u‴ at the horizon", distance, greatest)
    yield converged("u⁗ at the horizon", limits(s).beta4 * norm(s.output), greatest)


def has_finite_energy(s: Samples) -> Inequalities:
    kappa, *betas = limits(s)
    if CONSTANT.test(s):
        spent = sum(c * s.energy(k) for (k, _), c in W(kappa, *betas).items())
        level = value(V(*betas), [s.e, s.u1, s.u2, s.u3])
        yield at_most("∫W ≤ V(0) − V(t)", spent, level.first - level)
    if has_horizon(s):
        energy = sum((s.energy(k) * beta**2 for k, beta in enumerate(betas, start=2)), s.energy(1))
        elapsed = floats((s.time - s.time.first).value[:, 0])
        tail = energy.last - energy.rows([np.searchsorted(elapsed, 2 * elapsed[-1] / 3)])
        yield converged("the integral over the last third", tail, distance_from_rest(s).greatest_so_far().last ** 2)


def multipliers_are_bounded(s: Samples) -> Inequalities:
    D, slater = step(s), Approx(s.problem.slater)
    bound = (D + s.alpha * s.gradient(s.u)) @ (slater - s.u - D)
    yield at_most("(28)", multipliers(s) @ abs(s.constraints(slater)), bound)


def dissipates(s: Samples) -> Inequalities:
    kappa, beta2, beta3, beta4 = limits(s)
    yield less("the coefficient of |u′|²: β₂ < κ", beta2, kappa)
    yield less("the coefficient of |u″|²: 2β₃ < κβ₂² + β₄", 2 * beta3, kappa * beta2**2 + beta4)
    yield less("the coefficient of |u‴|²: 2β₂β₄ < κβ₃²", 2 * beta2 * beta4, kappa * beta3**2)


def does_not_repel(s: Samples) -> Inequalities:
    """Rates are measured against 1, which is the coefficient of u′ and of u in (3)."""
    yield at_most("no mode grows near u*", 0, s.decay_rate, scale=1)


def is_stable(s: Samples) -> Inequalities:
    _, beta2, beta3, beta4 = limits(s)
    yield less("Hurwitz's condition", beta4 + beta3**2, beta2 * beta3)
    yield from does_not_repel(s)


def _small_program(source: Source) -> ConvexProgram:
    return program(source, strong=not source.chance(0.2), condition=30, sets=SETS, variables=12, constraints=8)


def _trajectory_limits(source: Source) -> Limits:
    """Mostly away from the region's edges, where the flow rings or crawls and no horizon is within reach."""
    if source.chance(0.25):
        return draw_limits(source, least=0.01)
    kappa, shares = source.uniform(0.3, 0.95), source.uniform(0.4, 0.98, 3)
    return limits_at(kappa, *shares, mended=source.chance(0.4))


def _trajectory(source: Source, problem: ConvexProgram) -> Drawn:
    setup = partial(varying, excess=3) if source.chance(0.5) else constant
    return setup(source, problem, _trajectory_limits)


def _large_limits(source: Source) -> Limits:
    """Mostly where the βᵢ are large: a small β₄ magnifies the error of a linearisation."""
    return limits_at(*source.uniform(0.8, 0.999, 4), mended=False) if source.chance(0.7) else draw_limits(source)


def _binding_program(source: Source) -> ConvexProgram:
    """Its first constraint is moved through the solution, keeping its value at the Slater point, and made to bind."""
    drawn = program(source, strong=True, variables=6, constraints=3)
    g, inward, first = drawn.inequalities, drawn.slater - drawn.solution, np.arange(len(drawn.multipliers)) == 0
    lift = g.levels * first
    moved = replace(g, levels=g.levels - lift, slopes=g.slopes + np.outer(lift, inward) / (inward @ inward))
    return replace(drawn, inequalities=moved, multipliers=np.where(first, 1.0, drawn.multipliers))


def _undamped_limits(source: Source) -> Limits:
    kappa = 1 - source.share()
    beta2, beta3 = kappa * source.uniform(0.2, 0.95), source.log_uniform(0.03, 1)
    return Limits(kappa, beta2, beta3, max(0, beta2 * beta3 - beta3**2) + source.log_uniform(0.01, 1))


TRAJECTORIES = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.trajectories",
    family=_small_program,
    setup=_trajectory,
    horizon=horizon,
    about="Convex programs with up to 12 variables and 8 constraints on five kinds of $U₀$, from feasible and "
    "infeasible starts, with constant or time-varying coefficients. A quarter come from the whole printed region, "
    "and the others from its better damped part, with and without the mended third condition.",
)
NEAR_SOLUTION = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.near-solution",
    family=partial(program, variables=6, constraints=3),
    setup=partial(constant, draw=_large_limits),
    about="Convex programs with up to 6 variables and 3 constraints, with constant coefficients from the whole "
    "printed region, and mostly from its corner where they are largest.",
    takes=None,
)
UNDAMPED = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.undamped",
    family=_binding_program,
    setup=partial(constant, draw=_undamped_limits),
    about="Strongly convex programs with a binding constraint, and coefficients with $β₂ β₃ < β₄ + β₃²$.",
    takes=None,
)

CONDITION_3 = Claim(
    "fourth-order.condition3",
    "The five conditions make the coefficients of $W$ positive.",
    [CONSTANT_COEFFICIENTS],
    kind="step",
    source="condition 2 of the theorem, as (26) uses it",
    hypotheses=AS_PRINTED,
    at_states=dissipates,
    erratum=Erratum(
        "slip",
        "The third condition has a plus sign, which may be the transcription's, and so asks nothing; the proof needs "
        "a minus. We know no counterexample to the theorem's conclusion: the whole printed region is linearly stable.",
    ),
)

SECTION = Section(
    "Theorem",
    "Convergence from any four initial vectors",
    [
        Claim(
            "fourth-order.thm.converges",
            "$u(t)$ tends to a solution, and $u₁$, $u₂$, $u₃$ and $u₄$ tend to 0. The horizon rests on "
            "$(1 − α L₀/4) |D|² + ⟨D, e⟩ + α ℓ |e + D/2|² ≤ 0$, which we check too.",
            [TRAJECTORIES],
            source="the theorem's first statement",
            hypotheses=AS_PRINTED,
            at_states=sharpened_key_inequality,
            along=comes_to_rest,
            subfamily=KNOWN_HORIZON,
        ),
        Claim(
            "fourth-order.thm.integral",
            "The integral of $Σ |uₖ|² + f |e|²$ is finite. For constant $βᵢ$ we check $∫₀ᵗ W ≤ V(0) − V(t)$. Where "
            "a horizon is known, we check that the integral of $Σ |uₖ|²$ has a vanishing tail. That of $f |e|²$ is "
            "then finite too, since $f$ is integrable.",
            [TRAJECTORIES],
            source="the theorem's second statement, (26)",
            hypotheses=AS_PRINTED,
            along=has_finite_energy,
            subfamily=Condition(
                f"the $βᵢ$ are constant; or {KNOWN_HORIZON.text}", lambda s: CONSTANT.test(s) or has_horizon(s)
            ),
        ),
        Claim(
            "fourth-order.thm.multipliers",
            "The multipliers stay bounded: $Σ νᵢ |gᵢ(c)| ≤ ⟨D + α J′(u), c − u − D⟩$ for the Slater point $c$.",
            [TRAJECTORIES],
            source="(28)",
            hypotheses=AS_PRINTED,
            at_states=multipliers_are_bounded,
            along=multipliers_are_bounded,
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
            source="a consequence of the theorem",
            hypotheses=AS_PRINTED,
            at_states=is_stable,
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
