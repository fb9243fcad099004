"""Proofs of this paper's identities, from the flow's formula and the equation that defines u."""

from dataclasses import replace

from generators.kuhn_tucker.states import frequency
from generators.numerics.precise import Number
from theorems.barrier.common import STABILISED, Lagrange, diagonal, lagrange, row_lengths
from theorems.language.approx import Approx
from theorems.language.certificate import COORDINATES, SPECTRAL, TRAJECTORIES, Certificate, Setting, Terms
from theorems.language.inequality import Inequality, at_most, equal
from theorems.language.samples import Samples


def multipliers(s: Samples) -> Approx:
    """u(x)."""
    return lagrange(s).u


def any_lagrange(s: Samples) -> Lagrange:
    return Lagrange(multipliers(s), s.gradient(s.x) + s.jacobian(s.x).T @ multipliers(s))


def scaled(s: Samples) -> Approx:
    """G∇L."""
    return diagonal(s, s.x) * lagrange(s).gradient


def formula(s: Samples) -> Inequality:
    return equal("the flow's formula (2.5)", -scaled(s), s.output)


def defines_u(s: Samples, v: Number = None) -> Inequality:
    """Γu = τg − g′G∇f, or its scalar product with v."""
    label, g_x, pull = "the equation (2.6) that defines u", s.jacobian(s.x), s.tau * s.constraints(s.x)
    return equal(label, g_x @ scaled(s), pull) if v is None else equal(label, (g_x.T @ v) @ scaled(s), v @ pull)


def constraints_relax(s: Samples) -> Terms:
    yield -s.jacobian(s.x), formula(s)
    yield -1, defines_u(s)


def descent(s: Samples) -> Terms:
    yield -s.gradient(s.x), formula(s)
    yield 1, defines_u(s, lagrange(s).u)


def maximises(s: Samples, sign: int) -> Terms:
    push = s.jacobian(s.x).T @ s.v
    yield -sign / s.tau, defines_u(s, s.v)
    yield 1 / (2 * s.tau), at_most("G is nonnegative on Π", 0, (diagonal(s, s.x) * push) @ push)


# `frequency` and `row_lengths` only set the scale of a check.
SETTING = Setting(
    unknown={
        multipliers: "number for each constraint",
        diagonal: "diagonal",
        frequency: "number",
        row_lengths: "number for each constraint",
    },
    per_constraint=["v"],
    stand_ins={lagrange: any_lagrange},
)

CERTIFICATES = [
    Certificate(
        "barrier.multiplier-maximises",
        [lambda s: maximises(s, 1), lambda s: maximises(s, -1)],
        replace(SETTING, conditions=[STABILISED]),
    ),
    Certificate("barrier.constraint-decay", [constraints_relax], SETTING),
    Certificate("barrier.neutral", [constraints_relax], SETTING),
    Certificate("barrier.descent", [descent], SETTING),
]

UNPROVED = {
    TRAJECTORIES: ["barrier.relaxation", "barrier.approaches-set.corrected"],
    SPECTRAL: [
        "barrier.lemma2",
        "barrier.thm2.spectrum",
        "barrier.thm2.rate",
        "barrier.thm3.rate",
        "barrier.thm5.rate.corrected",
    ],
    COORDINATES: [
        "barrier.slack-reduction",
        "barrier.transforms",
        "barrier.transformed-value.corrected",
        "barrier.invariant",
        "barrier.lemma1",
        "barrier.lemma3",
    ],
    "It is local, and rests on a bound for the remainder of a Taylor series.": [
        "barrier.thm1.local-minimum",
        "barrier.thm4.local-minimum",
    ],
}
