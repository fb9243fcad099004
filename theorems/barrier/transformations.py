"""Checks the four transformations of §3.

x = y²/4 and x = exp(−y) give θ = x and θ = x². On [a, b], the sine gives θ = (b − x)(x − a), and the arctangent
θ = (b − a)²/π²·cos⁴(π(2x − a − b)/(2(b − a))). Conditions 2 and 3 ask θ to have a slope on each side, (3.12).
"""

from collections.abc import Callable

import numpy as np

from generators.kuhn_tucker.transforms import ExponentialOrArctangent, SquareOrSine
from generators.numerics.precise import Array, floats, like
from generators.numerics.tolerance import DIFFERENCE_STEP, ROUNDING
from theorems.barrier.common import CONDITION_1, INSIDE, diagonal, early_claim
from theorems.barrier.experiments import TRANSFORMS
from theorems.language.approx import Approx
from theorems.language.claim import Section
from theorems.language.inequality import Inequalities, equal, less
from theorems.language.samples import Samples


def printed_theta(s: Samples, x: Array) -> Array:
    a, b, steep = s.theta.lower, s.theta.upper, isinstance(s.theta, SquareOrSine)
    low, high = np.isfinite(floats(a)), np.isfinite(floats(b))
    theta, pi = like(np.ones(len(x)), x), 4 * np.arctan(like([1], x))[0]
    theta[low ^ high] = np.minimum(x - a, b - x)[low ^ high] ** (1 if steep else 2)
    a, b, x = a[low & high], b[low & high], x[low & high]
    flat = (b - a) ** 2 / pi**2 * np.cos(pi * (2 * x - a - b) / (2 * (b - a))) ** 4
    theta[low & high] = (b - x) * (x - a) if steep else flat
    return theta


def derivative(function: Callable[[Array], Array], points: Approx, third: Array) -> Approx:
    """Differentiates a separable map by central differences, given a bound on its third derivative."""
    h = like([1], points.value)[0] / round(1 / DIFFERENCE_STEP)
    ahead, behind = (Approx([function(point + step) for point in points.value]) for step in (h, -h))
    slope = (ahead - behind) / (2 * h)
    return Approx(slope.value, slope.error + third * (DIFFERENCE_STEP**2 + ROUNDING * points.size / DIFFERENCE_STEP))


def formulas_and_conditions(s: Samples) -> Inequalities:
    xi, widths = s.theta, floats(s.theta.upper - s.theta.lower)
    widths = np.where(np.isfinite(widths), widths, 1)
    steepest = 1 + widths + s.y.size + np.exp(s.y.size)  # of ξ and its first three derivatives
    J = derivative(lambda y: xi.at(y).value, s.y, steepest)
    image = s.apply(lambda y: xi.at(y).value, s.y, steepness=steepest, size=s.solution.size)
    yield equal("θ(ξ(y)) = ξ′(y)²", diagonal(s, image), J * J)
    theta = diagonal(s, s.x)
    yield equal("θ is as printed", theta, s.apply(lambda x: printed_theta(s, x), s.x, steepness=widths + s.reach(s.x)))

    inward = s.problem.inward(s.x.value)
    yield equal("Condition 1: θ = 0 on a side", theta, 0, scale=widths, where=inward != 0)
    yield less("Condition 1: θ > 0 off the sides", 0, theta, where=inward == 0)
    slope = inward * derivative(xi, s.x, 1 + widths + 128 / widths)
    steep, flat = ((inward != 0) & isinstance(xi, kind) for kind in (SquareOrSine, ExponentialOrArctangent))
    yield less("Conditions 2 and 3 hold: θ rises from each side", 0, slope, where=steep)
    yield equal("Conditions 2 and 3 fail: θ′ = 0 on each side", slope, 0, scale=widths, where=flat)


SECTION = Section(
    "Transformations",
    "The changes of variable, and Conditions 1–3",
    [
        early_claim(
            "barrier.transforms",
            "The square, the exponential, the sine and the arctangent give the printed $θ$. All four meet "
            "Condition 1, and only the square and the sine meet Conditions 2 and 3.",
            [TRANSFORMS],
            kind="remark",
            source="(3.12), (3.13)",
            hypotheses=[CONDITION_1, INSIDE],
            at_states=formulas_and_conditions,
        )
    ],
)
