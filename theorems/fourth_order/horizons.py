"""Chooses how long to wait for convergence. The paper gives no rate, so we prove one for each instance where we can.

1. The state x = (e, u′, β₂u″, β₃u‴) obeys (3), which is linear in x and D: see `_dynamics`.
2. All that we know of D is a quadratic inequality S(x, D) ≤ 0: see `_steep` and `_flat`.
3. Suppose that a positive definite form P(x) has dP/dt + 2ρP ≤ S, for all x and D. Then |x| falls as exp(−ρt). This is
   the circle criterion. A Riccati equation proposes P, and eigenvalues verify it: see `_proposed` and `_proves`.

The paper's V cannot serve as P, since W need not be positive. Where the solutions form a set that is a product, the
flat part of u moves on its own. It has its own S and P, with e taken from the solution at which P is least.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from generators.convex_program.solution_set import SolutionSet
from generators.numerics.precise import Array
from generators.numerics.tolerance import TAIL
from theorems.fourth_order.region import Limits, limits, schedules, step_range
from theorems.language.approx import Quantity, norm
from theorems.language.claim import Condition
from theorems.language.convergence import progress
from theorems.language.inequality import Inequality, time_to_converge
from theorems.language.samples import Samples

LONGEST = 1e8
_WARM_UP, _MIDDLE = 1 / 6, 1 / 2
"""These are fractions of a run. P falls from the first on, and a distance at the second has `converged` by the tail."""


def modes(limit: Limits) -> Array:
    """Returns the exponents of the motion across an active constraint."""
    return np.roots([float(limit.beta4), float(limit.beta3), float(limit.beta2), 1, 1])


def _dynamics(limit: Limits, excess: Array) -> Array:
    """Returns the matrix that takes (x, D) to ẋ, while each βᵢ is above its limit by these fractions."""
    (_, b2, b3, b4), (r2, r3, r4) = limit, 1 + excess
    last = np.array([0, -1, -r2, -r3, 1]) * b3 / (r4 * b4)
    return np.array([[0, 1, 0, 0, 0], [0, 0, 1 / b2, 0, 0], [0, 0, 0, b2 / b3, 0], last])


def _steep(kappa: float, q: float) -> Array:
    """Returns the key inequality's form for a strongly convex J.

    That is (1 − α₁L₀/4)|D|² + ⟨D, e⟩ + q|e + D/2|², with q = α₀ℓ.
    """
    form = np.zeros((5, 5))
    form[0, 0], form[0, 4], form[4, 0], form[4, 4] = q, (1 + q) / 2, (1 + q) / 2, (3 + kappa + q) / 4
    return form


def _flat(q: float) -> Array:
    """Returns the form |D|² + ⟨D, e⟩ + q(|e|² − 2|D|² − 4|x − e|²), for any q ≥ 0.

    Here D is the step to the nearest solution. P is least at the solution nearest to u + w, for a combination w of
    the derivatives. So |e| ≤ |D| + |w|, and `_proves` sees to it that |w|² ≤ 2|x − e|².
    """
    form = q * np.diag([1.0, -4, -4, -4, -2])
    form[0, 4], form[4, 0], form[4, 4] = 1 / 2, 1 / 2, 1 - 2 * q
    return form


def _proposed(limit: Limits, sector: Array, rate: float) -> Array | None:
    """Proposes a form P for the limiting coefficients by a Riccati equation, with a margin for the varying ones."""
    from scipy.linalg import solve_continuous_are

    dynamics, sector = _dynamics(limit, np.zeros(3)), sector - rate * np.eye(5)
    a, b = dynamics[:, :4] + rate * np.eye(4), dynamics[:, 4:]
    try:
        return np.asarray(-solve_continuous_are(a, b, sector[:4, :4], sector[4:, 4:], s=sector[:4, 4:]))
    except (np.linalg.LinAlgError, ValueError):
        return None


def _proves(form: Array, limit: Limits, excess: Array, sector: Array, rate: float) -> bool:
    """Tells whether the form proves the rate for all smaller excesses.

    It tests the corners of their box, since the other dynamics lie in the convex hull of those.
    """
    corners = np.array([_dynamics(limit, excess * corner) for corner in itertools.product((0, 1), repeat=3)])
    half = np.eye(5, 4) @ form @ (corners + rate * np.eye(4, 5))
    falls = np.linalg.eigvalsh(sector - half - half.swapaxes(1, 2)).min() > 0
    return bool(falls and np.linalg.eigvalsh(form)[0] > 0 and form[0, 1:] @ form[0, 1:] <= 2 * form[0, 0] ** 2)


def _time(limit: Limits, excess: tuple[float, ...], sector: Callable[[float], Array], rates: Array) -> float:
    """Returns the shortest run in which one of these rates is proved to give convergence; or infinity, if none is."""
    for rate in rates:
        if (form := _proposed(limit, sector(rate), rate)) is None:
            continue
        for start in max(excess) * 3.0 ** np.arange(12 if any(excess) else 1):
            if _proves(form, limit, np.array(excess) / (1 + start), sector(rate), rate):
                # No excess is above 1 by then. So 16|x| bounds each distance and each term of (3), and 16|x|/ρ bounds
                # the path and the root of the energy that are still to come.
                settling = time_to_converge(rate, 16 * np.linalg.cond(form) ** 0.5 / rate)
                return float(max(start / _WARM_UP, settling / (1 - TAIL - _MIDDLE)))
    return math.inf


@lru_cache(maxsize=8)
def steep_time(limit: Limits, excess: tuple[float, ...], q: float) -> float:
    return _time(limit, excess, lambda _: _steep(limit.kappa, q), q / 4.0 ** np.arange(1, 6))


@lru_cache(maxsize=8)
def flat_time(limit: Limits, excess: tuple[float, ...]) -> float:
    return _time(limit, excess, lambda rate: _flat(8 * rate), 1 / 4.0 ** np.arange(3, 9))


def proved_horizon(s: Samples) -> float:
    solutions, limit = SolutionSet.of(s.problem), Limits(*map(float, limits(s)))
    q, excess = float(step_range(s)[0]) * solutions.growth, tuple(float(beta.excess) for beta in schedules(s))
    if not (q > 0 and solutions.is_product):
        return math.inf
    return max(steep_time(limit, excess, q), 0 if solutions.is_point else flat_time(limit, excess))


def horizon(s: Samples) -> float:
    """Returns how long to follow the flow.

    If a mode grows, that is long enough to see it. Without a proof, it is long beside the time that the step sets.
    """
    if limits(s).damping < 0:
        return float(12 / modes(limits(s)).real.max())
    proved = proved_horizon(s)
    return proved if proved <= LONGEST else min(1e5 / (1 - float(limits(s).kappa) or 1), LONGEST)


def size(s: Samples) -> Quantity:
    """Returns the scale of convergence: the greatest |e| + |u′| + β₂|u″| + β₃|u‴| in the first half of the run."""
    _, beta2, beta3, _ = limits(s)
    state = norm(s.e) + norm(s.u1) + norm(beta2 * s.u2) + norm(beta3 * s.u3)
    return state.rows(progress(s) <= _MIDDLE).greatest_so_far().last


def once_warm(s: Samples, *inequalities: Inequality) -> list[Inequality]:
    """Asserts inequalities only if the run has a sample from after its warm-up.

    The state may grow before P falls, so `size` needs such a sample.
    """
    is_seen = ((progress(s) >= _WARM_UP) & (progress(s) <= _MIDDLE)).any()
    return [replace(inequality, where=inequality.where & is_seen) for inequality in inequalities]


LONG_ENOUGH = Condition(
    "$J$ is strongly convex across a set of solutions that is a point or a product, and the circle criterion proves a "
    "horizon of at most $10⁸$; or Hurwitz's condition fails, so that waiting cannot help",
    lambda s: limits(s).damping < 0 or proved_horizon(s) <= LONGEST,
)
