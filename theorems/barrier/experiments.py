"""Defines the families, methods and horizons that this paper's claims are checked on."""

from dataclasses import replace
from functools import partial

from generators.kuhn_tucker import families
from generators.kuhn_tucker.problems import KuhnTuckerProblem, PlantedKuhnTucker
from generators.kuhn_tucker.states import frequency
from generators.source import Source
from methods.barrier import FLOW, INEQUALITY_STEP, STEP
from theorems.barrier import draws, horizons
from theorems.language.claim import Experiment


def _with_equalities(source: Source) -> KuhnTuckerProblem:
    return families.with_slacks(source) if source.chance(0.15) else families.planted(source)


def _with_inequalities(source: Source) -> PlantedKuhnTucker:
    return families.planted(source, inequalities=True, held=not source.chance(0.5), largest=14)


# States anywhere in Π


STABLE = Experiment(
    "barrier.flow",
    FLOW,
    _with_equalities,
    draws.anywhere,
    horizons.while_regular,
    about="Nonconvex programs with nonlinear equalities on $ℝⁿ$, orthants and boxes, under every transformation. "
    "Starts are infeasible, and inside $Π$, on its faces, or as close as 1e-12 to them.",
    takes=KuhnTuckerProblem,
    times=32,
)

PROJECTED = replace(
    STABLE,
    name="barrier.neutral-flow",
    family=lambda source: families.planted(source, has_tangents=True),
    setup=draws.without_feedback,
    about=f"{STABLE.about[:-1]}, and $τ = 0$.",
)

ON_X = replace(
    PROJECTED,
    name="barrier.feasible-flow",
    setup=draws.on_the_set,
    about="Nonconvex programs with nonlinear equalities, under every transformation, with $τ > 0$ and $x⁰ ∈ X$.",
)

FADING = Experiment(
    "barrier.fading",
    FLOW,
    families.fading,
    draws.beside_the_plane,
    about="One equality that fades along the plane on which it holds, and $f = 0$.",
)

UNIFORMLY_REGULAR = Experiment(
    "barrier.uniformly-regular",
    FLOW,
    families.uniformly_regular,
    draws.anywhere,
    horizons.constraints_converge,
    about="Programs on $ℝⁿ$ with a solution, whose wavy equalities are uniformly regular, from far starts.",
    takes=KuhnTuckerProblem,
    times=12,
)

STEPS = Experiment(
    "barrier.step",
    STEP,
    _with_equalities,
    draws.steps,
    about="Nonconvex programs with nonlinear equalities, under every transformation, with any $α$ and $τ$.",
    takes=KuhnTuckerProblem,
)

INEQUALITY_STEPS = Experiment(
    "barrier.inequality-step",
    INEQUALITY_STEP,
    lambda source: families.planted(source, inequalities=True, largest=14),
    draws.inequality_steps,
    about="Nonconvex programs with nonlinear inequalities, often more of them than variables, under every "
    "transformation, at states where $M$ has a maximum.",
    takes=KuhnTuckerProblem,
)

MULTIPLIERS = replace(
    STEPS,
    name="barrier.multipliers",
    method=None,
    setup=draws.other_multipliers,
    about="Nonconvex programs with nonlinear equalities, under every transformation, with any $τ$.",
)

SLACKS = Experiment(
    "barrier.slacks",
    FLOW,
    families.with_slacks,
    draws.slack_states,
    about="Nonconvex programs with nonlinear inequalities, which slack variables turn into equalities.",
)

TRANSFORMS = Experiment(
    "barrier.transforms",
    None,
    lambda source: families.planted(source, families.WITH_SIDES, largest=8),
    draws.points,
    about="Orthants, boxes, and boxes with some infinite bounds.",
    takes=KuhnTuckerProblem,
)

TWO_POINTS = Experiment(
    "barrier.two-points",
    None,
    families.two_points,
    draws.other_root,
    about="Programs in one variable whose feasible set is two points, with the solution on a side of $Π$, under every "
    "transformation.",
)

TWO_POINTS_REACHED = replace(
    TWO_POINTS,
    name="barrier.two-points-reached",
    setup=partial(draws.other_root, onto=True),
    about="Programs in one variable whose feasible set is two points, under the square or the sine.",
)

UNBOUNDED = Experiment(
    "barrier.whole-space",
    FLOW,
    lambda source: families.planted(source, ["space"], flaw=source.choice([None, "saddle"])),
    draws.anywhere,
    about="Nonconvex programs with nonlinear equalities on $ℝⁿ$. The Kuhn–Tucker point is a minimum or a saddle.",
    takes=KuhnTuckerProblem,
)

WEAK = Experiment(
    "barrier.weak-points",
    FLOW,
    lambda source: families.planted(
        source, families.WITH_SIDES, flaw=source.choice([None, "wrong sign", "wrong sign", "degenerate", "saddle"])
    ),
    draws.anywhere,
    about="Programs on orthants and boxes with a weak Kuhn–Tucker point, whose multipliers may have either sign.",
    takes=KuhnTuckerProblem,
)

IRREGULAR = Experiment(
    "barrier.irregular",
    None,
    lambda source: families.planted(source, families.WITH_SIDES, flaw="irregular", held=True, largest=12),
    draws.on_faces,
    about="Programs whose constraints have independent gradients, of which a combination is normal to a face of $Π$.",
)


# Feasible points around x*: Theorems 1 and 4


MINIMA = Experiment(
    "barrier.minima",
    None,
    lambda source: families.sometimes_redundant(source, families.planted(source, has_tangents=not source.chance(0.2))),
    draws.feasible_points,
    about="Nonconvex programs with nonlinear equalities, regular or redundant, at feasible points around $x*$.",
    takes=KuhnTuckerProblem,
)

SADDLES = Experiment(
    "barrier.saddles",
    None,
    lambda source: families.planted(source, flaw="saddle", largest=12),
    draws.feasible_points,
    about="Programs whose Lagrange function curves downwards along one tangent direction.",
)

INEQUALITY_MINIMA = Experiment(
    "barrier.inequality-minima",
    None,
    lambda source: families.sometimes_redundant(source, families.planted(source, inequalities=True)),
    draws.feasible_points,
    about="Nonconvex programs with nonlinear inequalities, some of them slack or redundant, at feasible points "
    "around $x*$.",
    takes=KuhnTuckerProblem,
)


# Starts near x*: Theorems 2, 3 and 5


NEARBY = Experiment(
    "barrier.nearby",
    FLOW,
    _with_equalities,
    draws.stabilised,
    horizons.envelope_falls,
    about="Nonconvex programs with nonlinear equalities on $ℝⁿ$, orthants and boxes, from starts near $x*$.",
    takes=KuhnTuckerProblem,
    times=24,
)

NEARBY_ON_X = replace(
    NEARBY,
    name="barrier.nearby-feasible",
    family=lambda source: families.planted(source, has_tangents=True),
    setup=draws.on_the_constraints,
    about="Nonconvex programs with nonlinear equalities, with $τ = 0$, from feasible starts near $x*$.",
)

FLAT = Experiment(
    "barrier.exponential",
    FLOW,
    lambda source: families.planted(source, ["orthant"], held=True, largest=12),
    draws.exponential,
    about="Programs with a solution on a side of an orthant, under the exponential transformation.",
)

DEGENERATE = Experiment(
    "barrier.degenerate",
    FLOW,
    lambda source: families.planted(source, families.WITH_SIDES, flaw="degenerate", largest=12),
    lambda source, problem: ({"tau": frequency(problem), "theta": draws.steep_transform(problem)}, {}),
    about="Programs with a solution on a side whose multiplier is 0.",
)

SHORT_STEPS = Experiment(
    "barrier.short-steps",
    STEP,
    _with_equalities,
    draws.nearby_steps(lambda source: source.share()),
    horizons.envelope_falls,
    about="Nonconvex programs with nonlinear equalities, with any $α < 2/λ*$, from starts near $x*$, in $Π$ or not.",
    takes=KuhnTuckerProblem,
    times=16,
)

LONG_STEPS = replace(
    SHORT_STEPS,
    name="barrier.long-steps",
    setup=draws.nearby_steps(lambda source: source.uniform(1.001, 1.099)),
    horizon=None,
    about="Nonconvex programs with nonlinear equalities, with $α$ from $2/λ*$ to $2.2/λ*$.",
)

PRINTED_STEPS = Experiment(
    "barrier.inequalities",
    INEQUALITY_STEP,
    lambda source: families.solved(source, _with_inequalities(source)),
    draws.nearby_inequality_steps(inside=False),
    about="Programs with nonlinear inequalities and the global solution $x*$, with any $α < 2/λ*$, from starts in $Π$ "
    "near $x*$.",
    takes=KuhnTuckerProblem,
    times=16,
)

INNER_STEPS = replace(
    PRINTED_STEPS,
    name="barrier.inequalities-inside",
    family=_with_inequalities,
    setup=draws.nearby_inequality_steps(inside=True),
    horizon=horizons.envelope_falls,
    about="Nonconvex programs with nonlinear inequalities, with any $α < 2/λ*$ that keeps nearby iterates in $Π$.",
)
