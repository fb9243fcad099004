"""Proves this paper's identities, from the flow's formula and the equation that defines u."""

from theorems.barrier.common import lagrange
from theorems.barrier.model import MODEL, defines_u, nonnegative, symmetric
from theorems.language.certificate import COORDINATES, SPECTRAL, TRAJECTORIES, Certificate, Terms
from theorems.language.samples import Samples


def constraints_relax(s: Samples) -> Terms:
    yield -1, defines_u(s, lagrange(s))


def descent(s: Samples) -> Terms:
    yield lagrange(s).u, defines_u(s, lagrange(s))


def maximises(s: Samples, sign: int) -> Terms:
    push = s.jacobian(s.x).T @ s.v
    yield -sign / s.tau * s.v, defines_u(s, lagrange(s))
    yield sign / (2 * s.tau), symmetric(s, lagrange(s).gradient, push)
    yield 1 / (2 * s.tau), nonnegative(s, push)


CERTIFICATES = [
    Certificate("barrier.multiplier-maximises", [lambda s: maximises(s, 1), lambda s: maximises(s, -1)], MODEL),
    Certificate("barrier.constraint-decay", [constraints_relax], MODEL),
    Certificate("barrier.neutral", [constraints_relax], MODEL),
    Certificate("barrier.descent", [descent], MODEL),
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
