"""How long to wait for convergence. The paper gives no rate, so we compute a bound for each instance.

If J is strongly convex, then with c = 1 − α₁L₀/4 and q = α₀ℓ the key inequality sharpens to

    c|D|² + ⟨D, e⟩ + q|e + D/2|² ≤ 0,

and x = (e, u′, β₂u″, β₃u‴) obeys a linear equation that is driven by D. If a positive definite form P(x) has
dP/dt + 2ρP at most that left side, for all x and D, then |x| falls as exp(−ρt): this is the circle criterion.
A Riccati equation proposes P, and eigenvalues verify it. The paper's V cannot serve where W is not positive.
"""

import itertools
from functools import lru_cache

import numpy as np

from generators.precise import Array
from theorems.claim import Condition
from theorems.fourth_order.region import Limits, limits, schedules, step_range
from theorems.inequality import time_to_converge
from theorems.samples import Samples

LONGEST = 1e5
LEAST_DAMPING_RATIO = 0.2
GREATEST_FREQUENCY = 100


def modes(limit: Limits) -> Array:
    """The exponents of the motion across an active constraint."""
    return np.roots([float(limit.beta4), float(limit.beta3), float(limit.beta2), 1, 1])


def _dynamics(limit: Limits, excess: Array) -> Array:
    """The matrix that takes (x, D) to ẋ, while each βᵢ is above its limit by these shares."""
    (_, b2, b3, b4), (r2, r3, r4) = limit, 1 + excess
    last = np.array([0, -1, -r2, -r3, 1]) * b3 / (r4 * b4)
    return np.array([[0, 1, 0, 0, 0], [0, 0, 1 / b2, 0, 0], [0, 0, 0, b2 / b3, 0], last])


def _sector(kappa: float, q: float) -> Array:
    """The sharpened key inequality, as a form in (x, D)."""
    form = np.zeros((5, 5))
    form[0, 0], form[0, 4], form[4, 0], form[4, 4] = q, (1 + q) / 2, (1 + q) / 2, (3 + kappa + q) / 4
    return form


def _proposed(limit: Limits, q: float, rate: float) -> Array | None:
    """A form for the limiting coefficients, with a margin that leaves room for the others."""
    from scipy.linalg import solve_continuous_are

    field, sector = _dynamics(limit, np.zeros(3)), _sector(limit.kappa, q) - rate * np.eye(5)
    a, b = field[:, :4] + rate * np.eye(4), field[:, 4:]
    try:
        return np.asarray(-solve_continuous_are(a, b, sector[:4, :4], sector[4:, 4:], s=sector[:4, 4:]))
    except (np.linalg.LinAlgError, ValueError):
        return None


def _falls(form: Array, limit: Limits, excess: Array, q: float, rate: float) -> bool:
    """Whether the form proves the rate for all smaller excesses: their dynamics lie in the hull of the corners'."""
    corners = np.array([_dynamics(limit, excess * corner) for corner in itertools.product((0, 1), repeat=3)])
    half = np.eye(5, 4) @ form @ (corners + rate * np.eye(4, 5))
    slack = _sector(limit.kappa, q) - half - half.swapaxes(1, 2)
    return bool(np.linalg.eigvalsh(form)[0] > 0 and np.linalg.eigvalsh(slack).min() > 0)


@lru_cache(maxsize=8)
def time_to_settle(limit: Limits, excess: tuple[float, ...], q: float) -> float:
    """A time by which the state and the rest of its energy have `converged`; infinite if we can prove none."""
    for rate in q / 4.0 ** np.arange(1, 5):
        if (form := _proposed(limit, q, rate)) is None:
            continue
        for start in max(excess) * 3.0 ** np.arange(10):
            if _falls(form, limit, np.array(excess) / (1 + start), q, rate):
                # From then on no excess is above 1, so |e| + Σβₖ|u⁽ᵏ⁾| lies between |x| and 6|x|.
                factor = 6 * (np.linalg.cond(form) / (2 * rate)) ** 0.5
                return float(start + time_to_converge(rate, factor))
    return np.inf


def _proved_horizon(s: Samples) -> float:
    """It is doubled, so that a sample follows soon after the start of the decay, and the last third is all tail."""
    limit, q = Limits(*map(float, limits(s))), float(step_range(s)[0] * s.problem.strong_convexity)
    exponents = modes(limit)
    rings = (-exponents.real < LEAST_DAMPING_RATIO * abs(exponents)).any() or abs(exponents).max() > GREATEST_FREQUENCY
    if rings or q <= 0:
        return np.inf
    return 2 * time_to_settle(limit, tuple(float(beta.excess) for beta in schedules(s)), q)


def has_horizon(s: Samples) -> bool:
    return _proved_horizon(s) <= LONGEST


def horizon(s: Samples) -> float:
    """Without a proved one, some fifty periods of the fastest mode."""
    return _proved_horizon(s) if has_horizon(s) else float(300 / abs(modes(limits(s))).max())


KNOWN_HORIZON = Condition(
    f"$J$ is strongly convex, the circle criterion proves a horizon of at most {LONGEST:.0f}, and the roots of "
    f"$β₄ s⁴ + β₃ s³ + β₂ s² + s + 1$ have moduli up to {GREATEST_FREQUENCY} and damping ratios of at least "
    f"{LEAST_DAMPING_RATIO}",
    has_horizon,
)
