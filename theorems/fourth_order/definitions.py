"""States the system that characterises the method, its special cases, and the facts on convex functions it uses."""

from methods import projection
from theorems.fourth_order.common import multipliers, step
from theorems.fourth_order.experiments import ANY_PARAMETERS, FUNCTIONS
from theorems.fourth_order.region import POSITIVE, lipschitz
from theorems.language.approx import Approx, norm, square
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.samples import Samples

FEASIBLE = Condition(
    "$z ∈ U$",
    lambda s: s.problem.region.contains(s.z.value) and all((s.problem.constraints(z) <= 0).all() for z in s.z.value),
)


def linearised(s: Samples, d: Approx) -> Approx:
    """Returns the linearised constraints gᵢ(u) + ⟨gᵢ′(u), d⟩."""
    return s.constraints(s.u) + s.jacobian(s.u) @ d


def solves_subproblem(s: Samples) -> Inequalities:
    """States the optimality conditions (11)–(14) of the subproblem.

    (12) holds for every w exactly when u + D is a projection, and that form shows an error at first order.
    """
    D, nu = step(s), multipliers(s)
    pull = s.alpha * s.gradient(s.u) + s.jacobian(s.u).T @ nu
    yield at_most("(11)", 0, nu)
    yield equal("(12)", D, s.project(s.u - pull) - s.u, scale=norm(D))
    yield equal("(13)", nu * linearised(s, D), 0, scale=nu * s.constraints(s.u))
    yield at_most("(14)", s.jacobian(s.u) @ D, -s.constraints(s.u))


def reduces(s: Samples) -> Inequalities:
    projected, is_bare = s.result(s.u, method=projection.FLOW), not len(s.problem.multipliers)
    yield equal("with m = 0, D is a gradient-projection step", step(s), projected, where=is_bare)


def contains_feasible_set(s: Samples) -> Inequalities:
    yield at_most("z is in U(u)", s.jacobian(s.u) @ (s.z - s.u), -s.constraints(s.u))


def between_tangent_and_parabola(s: Samples) -> Inequalities:
    d = s.w - s.u
    above_tangent = s.constraints(s.w) - linearised(s, d)
    parabola = lipschitz(s.problem) / 2 * square(d)
    yield at_most("(16)", 0, above_tangent, scale=parabola)
    yield at_most("(21)", above_tangent, parabola)


def three_points(s: Samples) -> Inequalities:
    change = s.gradient(s.u) - s.gradient(s.z)
    yield at_most("(22)", change @ (s.z - s.w), s.problem.lipschitz / 4 * square(s.u - s.w))


SECTION = Section(
    "Definitions",
    "The method, its special cases, and three facts about convex functions",
    [
        Claim(
            "fourth-order.flow.definition",
            "$u + D ∈ U₀$, and some $ν ≥ 0$ has $⟨D + α J′(u) + Σ νᵢ gᵢ′(u), w − u − D⟩ ≥ 0$ for all $w ∈ U₀$, "
            "$gᵢ(u) + ⟨gᵢ′(u), D⟩ ≤ 0$, and $νᵢ (gᵢ(u) + ⟨gᵢ′(u), D⟩) = 0$.",
            [ANY_PARAMETERS],
            kind="definition",
            source="(11)–(14)",
            hypotheses=[POSITIVE],
            at_states=solves_subproblem,
        ),
        Claim(
            "fourth-order.reductions",
            "With $m = 0$, $D = π(u − α J′(u)) − u$, where $π$ projects on $U₀$.",
            [ANY_PARAMETERS],
            kind="remark",
            source="Section 2",
            hypotheses=[POSITIVE],
            at_states=reduces,
        ),
        Claim(
            "fourth-order.outer",
            "$U ⊆ U(u)$ for every $u$.",
            [FUNCTIONS],
            kind="step",
            source="the line after (16)",
            hypotheses=[FEASIBLE],
            at_states=contains_feasible_set,
        ),
        Claim(
            "fourth-order.eq21",
            "$0 ≤ gᵢ(w) − gᵢ(u) − ⟨gᵢ′(u), w − u⟩ ≤ L/2 |w − u|²$.",
            [FUNCTIONS],
            kind="step",
            source="(16), (21)",
            at_states=between_tangent_and_parabola,
        ),
        Claim(
            "fourth-order.eq22",
            "$⟨J′(u) − J′(z), z − w⟩ ≤ L/4 |u − w|²$.",
            [FUNCTIONS],
            kind="step",
            source="(22)",
            at_states=three_points,
        ),
    ],
)
