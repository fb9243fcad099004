"""Bounds the subproblem's multipliers. The paper assumes such a bound, and its rates depend on it."""

from collections.abc import Callable

import numpy as np

from generators.convex_program.programs import sides
from generators.numerics.precise import Array, floats, like
from generators.numerics.tolerance import ROUNDING
from generators.sets import Ball
from theorems.interior.common import direction, multiplier_sum, multipliers
from theorems.language.approx import Approx, Quantity, approx, norm, square, surely_below, where
from theorems.language.inequality import Inequalities, Inequality, at_most, under_envelope
from theorems.language.samples import Samples
from theorems.language.shared import as_states

SHARPEST = "At a state we put its own $P$ for $Σ Cᵢ$, as the proof does before it bounds $P$."
WHERE_UNIQUE = (
    "We check it where the normals of the active constraints are independent, so that $p*$ is unique: near $x*$, "
    "$|p − p*|$ is at most a known multiple of $r$."
)


def ceiling(s: Samples, slope: Approx, distance: Approx) -> Quantity:
    """Returns a bound on P at feasible points where |∇f| ≤ G = slope, within `distance` of the Slater point.

    z = x in (2.15) gives (1 + P)|ẋ| ≤ 2αG. Then z = the Slater point, with (2.14) and convexity, gives this.
    """
    depth = -s.constraints(approx(s.problem.slater)).max()
    return (3 * slope * distance + s.alpha / 4 * slope**2) / depth


def ceiling_from_start(s: Samples) -> Quantity:
    """Returns a bound on P along the whole trajectory, since that stays feasible and never moves away from x*."""
    r = norm(s.e.first)
    return ceiling(s, norm(s.gradient(s.solution)) + s.problem.lipschitz * r, norm(s.solution - s.problem.slater) + r)


def are_bounded(s: Samples) -> Inequalities:
    bound = ceiling(s, norm(s.gradient(s.x)), norm(s.x - s.problem.slater))
    yield at_most("P is below its ceiling", multiplier_sum(s), bound)


def under_rate(s: Samples, label: str, decay: Callable[[Approx], Approx]) -> Inequality:
    """States that r² ≤ r₀²·decay(ΣCᵢ), where C holds the greatest multipliers that the samples show.

    They can miss a peak. So a sample above that envelope is no violation unless it is also above the one for
    the proved ceiling. The sharp test is the inequality at each sample with its own P.
    """
    r2, seen = square(s.e), multipliers(as_states(s)).greatest_so_far().last.sum()
    sampled, proved = r2.first * decay(seen), r2.first * decay(ceiling_from_start(s))
    return under_envelope(label, r2, where(surely_below(sampled, r2), proved, sampled))


def independence(s: Samples) -> tuple[float, Callable[[Array], Array]]:
    """Returns the least singular value of the active α∇gᵢ and normals of Q at x*, and a test for distances r.

    p* is unique if the value is positive. Within a distance that passes the test, the subproblem has no other
    active constraint, since |ẋ| ≤ 2r and |e + ẋ| ≤ r by (A1.15).
    """
    problem, x = s.problem, s.problem.solution
    own_rows, own_levels = sides(problem.region, x)
    rows = floats(np.concatenate([s.alpha * problem.jacobian(x), own_rows]))
    levels = floats(np.concatenate([s.alpha * problem.constraints(x), own_levels]))
    lengths = np.linalg.norm(rows, axis=1)
    active = levels >= -lengths * (ROUNDING * s.reach(s.solution)[0] + problem.solution_error)
    values = np.linalg.svd(rows[active], compute_uv=False) if active.any() else np.ones(1)
    least = values[-1] - ROUNDING * values[0] if active.sum() <= len(x) else 0.0
    return max(float(least), 0), lambda r: (levels + lengths * r + 3 * r**2 < 0)[:, ~active].all(axis=1)[:, None]


def approach_theirs(s: Samples) -> Inequalities:
    """States that p tends to p*. (2.15) less the optimality condition at x* bounds |p − p*| by a multiple of r."""
    least, is_near = independence(s)
    s = as_states(s)
    p, r = multipliers(s), norm(s.e)
    residual = 4 * (1 + p.sum()) * r
    if isinstance(s.problem.region, Ball) and s.problem.region.radius:  # its normal turns with the point
        force = (1 + p.sum()) * direction(s) + s.alpha * (s.gradient(s.x) + s.jacobian(s.x).T @ p)
        residual = residual + norm(force) * r / s.problem.region.radius
    gap = norm(p - like(s.problem.multipliers, p.value))
    yield at_most(
        "|p − p*| is at most a multiple of r", least * gap, residual, where=is_near(r.size + r.error) & (least > 0)
    )
