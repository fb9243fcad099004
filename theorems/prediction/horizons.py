"""Bounds how long the flows take. The paper gives no time in Theorems 1 and 3, so we derive them.

All rest on one inequality, which the argument for (5.8) gives. With m = |ū − v*| and q = |ū − v|,

    |v + v̇ − v*|² ≤ r² − 2α·gap(ū) − (1 − α²L²)q².                                                        (∗)
"""

import math

from generators.equilibrium.goals import Equilibrium
from generators.numerics.precise import Number
from generators.numerics.tolerance import TAIL
from theorems.language.approx import Approx, Quantity, approx, log, maximum, minimum, norm
from theorems.language.claim import Condition
from theorems.language.inequality import time_to_converge
from theorems.language.samples import Samples


def capture_radius(problem: Equilibrium, alpha: Number) -> Number:
    """Returns the radius ρ = αγ/(1 + αL).

    Sharpness puts the ball of radius γ around −F(v*) inside the normal cone at v*. Once r ≤ ρ, v − αF(v) is within
    αγ of v* − αF(v*), so it projects on v*. Then ū = v + v̇ = v*.
    """
    return alpha * problem.sharpness / (1 + alpha * problem.lipschitz)


def arrival_time(problem: Equilibrium, alpha: Number, r0: Approx) -> Approx:
    """Returns the time T, by which r ≤ ρ. It integrates ṙ ≤ |v + v̇ − v*| − r ≤ −min(ρ, (1 − αL)r).

    In (∗), gap(ū) ≥ γm and q ≥ |r − m|. So the right side is at most r² − 2αγm − (1 − α²L²)(r − m)², which is
    greatest at m = max(0, r − r₁), where r₁ = ρ/(1 − αL). For r ≤ r₁ it is then (αLr)². For r ≥ r₁ it is
    (r − ρ)² − 2αLρ(r − r₁).
    """
    rho, slowest = capture_radius(problem, alpha), 1 - alpha * problem.lipschitz
    r1 = rho / slowest
    return approx(maximum(r0 - r1, 0) / rho + log(maximum(minimum(r0, r1) / rho, 1)) / slowest)


def implicit_arrival_time(problem: Equilibrium, alpha: Number, r0: Approx) -> Quantity:
    """Returns the time by which the implicit flow (4.5) arrives. Its v + v̇ is within max(0, r − αγ) of v*."""
    return maximum(r0 / (alpha * problem.sharpness) - 1, 0)


def beyond(time: Approx) -> float:
    return 8 + 1.25 * float(time.value[0, 0])


LINGER = 1 / (1 - TAIL)
"""Theorem 3's trajectories run this many times longer than they need, to show that they stay where they arrive."""

# A spiral turns by up to αL radians in unit time, and each radian costs the integrator the same.
_MOST_RADIANS = 100  # while the distance falls by a factor e, on a way that is followed to its proved end
_SHORT_STEP = 0.1  # an αL below which even the plainest rotation turns too often before it settles
_SHORT_STEP_TIME, _LONG_STEP_RADIANS = 10_000, 20_000  # how far a way with no proved end is followed


def proved_time(s: Samples) -> float:
    """Returns a time by which both flows have converged. It is infinite if none is known, or if the way is too long.

    For every solution, (∗) gives r·ṙ ≤ −α·gap(ū) − q²/4. So once v is within a third of the threshold of one
    solution, it stays within the threshold of its limit.
    """
    problem, alpha, r0 = s.problem, float(s.alpha), norm(s.e).first
    turning, start, falls = alpha * float(problem.lipschitz), float(r0.value[0, 0]), time_to_converge(1, factor=3)
    if problem.sharpness > 0:  # from T on, r falls as exp(−t)
        return float(arrival_time(problem, s.alpha, r0).value[0, 0]) + falls

    # With (2.14), α·gap(ū) + q²/4 ≥ αγ(r − q)² + q²/4 ≥ r²·αγ/(1 + 4αγ), where r is the distance from Ω*.
    pull = alpha * float(problem.set_growth)
    if turning < _MOST_RADIANS * pull:
        return falls * (1 + 4 * pull) / pull

    # Inside Ω, the spiral is damped at the rate (ασ)². Take (5.2) at the point of the ball that lies furthest along
    # −F(ū). That gives ασ(r − q) ≤ (1 + αL)q(1 + (r + q)/δ), so r ≤ (a + b·r)q. The time is ∫4(a + b·r)²/r dr.
    sigma, delta = problem.regularity(start)
    if delta > 0 and _SHORT_STEP <= turning < _MOST_RADIANS * (alpha * sigma) ** 2:
        gain = (1 + turning) / (alpha * sigma)
        a, b = 2 + gain, gain / delta
        return float(4 * (a**2 * falls + 2 * a * b * start + (b * start) ** 2 / 2))
    return math.inf


def until_converged(s: Samples) -> float:
    """Returns how long to follow a flow: a multiple of its proved time of convergence, if it has one.

    Otherwise the time is fixed for a small αL, and proportional to 1/(αL) for a larger one, whose run rotates faster.
    """
    if (proved := proved_time(s)) < math.inf:
        return LINGER * proved
    turning = float(s.alpha * s.problem.lipschitz)
    return _SHORT_STEP_TIME if turning < _SHORT_STEP else _LONG_STEP_RADIANS / turning


ERROR_BOUND = Condition(
    f"$v*$ is sharp; or (2.14) holds with $γ > L/{_MOST_RADIANS}$; or $v*$ lies inside $Ω$, and $|F|$ is at least $σ$ "
    f"times the distance from $Ω*$, with $α σ² > L/{_MOST_RADIANS}$ and $α L ≥ {_SHORT_STEP}$",
    lambda s: proved_time(s) < math.inf,
    ours=True,
)
