"""Theorem 1: strict complementarity and (2.13) make a Kuhn–Tucker point an isolated local minimum."""

from functools import lru_cache

import numpy as np

from generators import barrier
from generators.barrier import drawn_in, frequency, restored
from generators.kuhn_tucker import KuhnTuckerProblem
from generators.precise import Array, floats
from generators.source import Source
from theorems.approx import Approx, norm, surely_below
from theorems.barrier.common import (
    EQUALITIES,
    REGULAR,
    SECOND_ORDER,
    STRICT,
    at_each_state,
    is_feasible,
    least_curvature,
)
from theorems.barrier.local import Point, size, until
from theorems.barrier.minima import with_equality
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, less
from theorems.samples import Samples


@lru_cache(maxsize=8)
def radius(problem: KuhnTuckerProblem) -> float:
    """How far from x* the theorem is proved to reach.

    Let w hold a feasible point's distances from the sides and inequalities that bind at x*, and π be their least
    multiplier. Let μ be the least tangent curvature, H ≥ max(|L_xx|, μ), and σ the least singular value of the
    normals. With c and T the Lipschitz constants of g_x and L_xx, Taylor's theorem gives
    f − f* ≥ |w|(π − 2Hr/σ) + r²(μ/2 − Hcr/σ − Tr/6). Within the radius, each bracket keeps half its value.
    A saddle gets the radius of |μ|.
    """
    at = Point(problem)
    mu = min(abs(least_curvature(problem)), frequency(problem))
    spread = max(size(at.hessian), mu) * size(np.linalg.pinv(at.normals))
    forces = np.append(np.abs(at.p[at.held]), at.u if problem.inequalities else [])
    return min(1, until(forces, 4 * spread), until(mu / 4, spread * at.bend + problem.hessian_lipschitz / 6))


def _is_around(problem: KuhnTuckerProblem, x: Array) -> bool:
    return bool(np.linalg.norm(floats(x - problem.solution)) <= radius(problem)) and is_feasible(problem, x)


AROUND = Condition("$x$ is feasible, and within a proved radius of $x*$", at_each_state(_is_around))


def is_higher(s: Samples) -> Inequalities:
    # A point is feasible only up to rounding, which is worth |u*|·|g| in f.
    g = floats(s.constraints(s.x).value)
    worth = (np.maximum(g, 0) if s.problem.inequalities else np.abs(g)) @ np.abs(floats(s.problem.multipliers))
    rise = s.value(s.x) - s.value(s.solution)
    rise = Approx(rise.value, rise.error + worth[:, None])
    yield less("0 < f(x) − f(x*)", 0, rise, where=surely_below(0, norm(s.x - s.solution)))


def feasible_points(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    """Half lie on every side and constraint that binds at x*, where f rises only at second order."""
    at, count = Point(problem), source.samples
    offsets = radius(problem) * source.log_uniform(0.03, 1, count, 1) * source.directions(count, len(at.held))
    leaves = source.chance(0.5, count, 1) * source.log_uniform(1e-3, 1, count, 1)
    offsets = np.where(at.held, leaves * np.abs(offsets) * at.inward, offsets)
    slopes = problem.slopes[problem.binding]
    slacks = problem.inequalities * leaves * source.uniform(0, 1, count, len(slopes)) * slopes

    def point(offset: Array, slack: Array) -> Array:
        def place(e: Array) -> Array:
            return restored(problem, problem.solution + e, -np.linalg.norm(e) * slack)

        return drawn_in(offset, place, lambda x: _is_around(problem, x))

    return {}, {"x": np.array([point(*pair) for pair in zip(offsets, slacks, strict=True)])}


MINIMA = Experiment(
    "barrier.minima",
    None,
    lambda source: barrier.planted(source, roomy=not source.chance(0.2)),
    feasible_points,
    about="Nonconvex programs with nonlinear equalities, at feasible points around $x*$.",
    takes=KuhnTuckerProblem,
)
SADDLES = Experiment(
    "barrier.saddles",
    None,
    lambda source: barrier.planted(source, flaw="saddle", largest=12),
    feasible_points,
    about="Programs whose Lagrange function curves downwards along one tangent direction.",
)

SECTION = Section(
    "Theorem 1",
    "Sufficient conditions for a minimum",
    [
        Claim(
            "barrier.thm1.local-minimum",
            "$f(x) > f(x*)$ at every other feasible point around $x*$. The theorem does not ask for regularity, "
            "which serves here to find such points.",
            [MINIMA],
            source="Theorem 1",
            hypotheses=[EQUALITIES, REGULAR, STRICT, SECOND_ORDER, AROUND],
            at_states=is_higher,
        ),
        Claim(
            "barrier.control.saddle",
            "Without (2.13): $f(x) > f(x*)$ at every other feasible point around $x*$.",
            [SADDLES],
            kind="control",
            source="Theorem 1, (2.13)",
            hypotheses=[EQUALITIES, REGULAR, STRICT, AROUND],
            at_states=is_higher,
        ),
    ],
    with_equality,
)
