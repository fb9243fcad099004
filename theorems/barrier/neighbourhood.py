"""Proves a radius around x* within which each local theorem applies.

The paper names no neighbourhood.

Everything is in floats, and uses only the problem's derivatives at x* and its Lipschitz constants. r is |e|.
"""

from functools import cached_property, lru_cache

import numpy as np

from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.kuhn_tucker.states import DEPENDENT, frequency
from generators.kuhn_tucker.transforms import Transform
from generators.numerics.precise import Array, floats
from theorems.barrier.common import is_feasible, least_curvature
from theorems.barrier.local import AtSolution, Local
from theorems.language.approx import Quantity

_BALL = 0.1  # the greatest r for which `Neighbourhood` bounds anything


def size(matrix: Array) -> float:
    return float(np.linalg.norm(matrix, 2)) if matrix.size else 0.0


def until(margin: Array | float, speed: Array | float) -> float:
    """Returns the greatest r with speed·r ≤ margin, in every entry."""
    margin, speed = np.broadcast_arrays(np.atleast_1d(margin), speed)
    return float((margin[speed > 0] / speed[speed > 0]).min(initial=np.inf))


@lru_cache(maxsize=8)
def minimum_radius(problem: KuhnTuckerProblem) -> float:
    """Returns how far from x* Theorems 1 and 4 are proved to reach.

    Let w hold a feasible point's distances from the sides and inequalities that bind at x*, and π be their least
    multiplier. Let μ be the least tangent curvature, H ≥ max(|L_xx|, μ), and σ the least singular value of the
    normals that is not 0. With c and T the Lipschitz constants of g_x and L_xx, Taylor's theorem gives
    f − f* ≥ |w|(π − 2Hr/σ) + r²(μ/2 − Hcr/σ − Tr/6). Within the radius, each bracket keeps half its value.
    A saddle gets the radius of |μ|.
    """
    at = AtSolution(problem)
    mu = min(abs(least_curvature(problem)), frequency(problem))
    spread = max(size(at.hessian), mu) * size(np.linalg.pinv(at.normals, DEPENDENT))
    forces = np.append(np.abs(at.p[at.held]), at.u if problem.inequalities else [])
    return min(1, until(forces, 4 * spread), until(mu / 4, spread * at.bend + problem.hessian_lipschitz / 6))


def is_around(problem: KuhnTuckerProblem, x: Array) -> bool:
    return bool(np.linalg.norm(floats(x - problem.solution)) <= minimum_radius(problem)) and is_feasible(problem, x)


class Neighbourhood(Local):
    """This proves a neighbourhood of x* for Theorems 2, 3 and 5.

    Let F be the right-hand side, v = u(x) − u*, A = g_x(x*) and W = G L_xx + G_x(x*; L_x).

    1. Split (2.5) and (2.6) into their linear parts at x* and the rest:
           F = −W e − G Aᵀv + a,        A F = −τ A e + b.
    2. Solve these for v and F:
           v = Γ⁻¹(τA − AW) e + Γ⁻¹(A a − b),        F = −Q e + M̃ a + G AᵀΓ⁻¹ b.
    3. Suppose that |v| ≤ νr and |F| ≤ 2|Q|r. Then a and b are of order r²: see `_a` and `_b`.
    4. On a small `ball`, step 2 gives those two bounds back. So they hold there, by continuity from x*.
    5. So in the coordinates z = Y e of the modes, F is −Λz + R with |R| ≤ K|z|².
    6. Let λ be the least root and d = exp(−λt). If K|z⁰| ≤ λ/4, Bernoulli's equation gives |z| ≤ |z⁰|·4d/(3 + d).
       So R adds at most 4/9·|z⁰|·d to the slowest mode, which bounds |z| from below.

    For steps, the last holds with αK for K, ρᵏ for d, and ρ(1 − ρ) for λ.
    """

    def __init__(self, problem: KuhnTuckerProblem, theta: Transform, tau: float) -> None:
        super().__init__(problem, theta, tau)
        self.is_proved = problem.hessian_lipschitz < np.inf
        """This says whether the third derivative is known. If it is guessed, the radius serves to draw starts, and
        proves nothing.
        """
        # Bounds for r ≤ _BALL.
        self._l_xxx = problem.hessian_lipschitz if self.is_proved else frequency(problem)
        self._l_xx = size(self.hessian) + self._l_xxx * _BALL
        self._g_x = size(self.rows) + self.bend * _BALL
        self._theta_xx = 2.0 * np.isfinite(self.gaps).all(axis=0).any()  # which is 0 but for the sine
        self._theta_x = np.abs(self.slope).max() + self._theta_xx * _BALL
        self._turning = self._theta_x * self._g_x + self.theta.max() * self.bend  # how fast G g_xᵀ changes
        # The linear parts of step 2, and ν.
        self._f_linear = size(self.q)
        self._v_linear = size(self.gamma_inverse @ (tau * self.rows - self.rows @ self.w))
        self._nu = 2 * self._v_linear + self._f_linear if len(self.rows) else 0.0

    @property
    def _a(self) -> float:
        """Returns a bound on |a|/r².

        a has the second-order part of G(x) L_x(x, u*), and the change of G g_xᵀ times v.
        """
        of_gradient = self.theta.max() * self._l_xxx / 2
        of_theta = self._theta_xx * np.linalg.norm(self.p) / 2
        return float(of_gradient + self._theta_x * self._l_xx + of_theta + self._turning * self._nu)

    @property
    def _b(self) -> float:
        """Returns a bound on |b|/r², for b = −τ(g − A e) − (g_x − A) F."""
        return self.bend * (self.tau / 2 + 2 * self._f_linear)

    @cached_property
    def ball(self) -> float:
        """Returns the greatest r for which step 4 of the class's proof holds."""
        A, inverse, nu = self.rows, size(self.gamma_inverse), self._nu
        v_rest = size(self.gamma_inverse @ A) * self._a + inverse * self._b
        f_rest = size(self.along) * self._a + size(self.lift) * self._b
        gamma_change = self._g_x * self._turning + self.bend * self.theta.max() * size(A)
        limits = [
            _BALL,
            until(nu - self._v_linear, v_rest),  # |v| ≤ νr
            until(self._f_linear, f_rest),  # |F| ≤ 2|Q|r
            until(1 / 2, inverse * gamma_change),  # Γ stays regular
        ]
        if self.problem.inequalities:  # the same constraints bind in (4.3)
            slack_change = (1 + self.idle_bends * _BALL) * (1 + 2 * self._f_linear / self.tau)
            limits += [until(self.u, nu), until(self.slacks, slack_change)]  # uᵢ > 0 for them; ∂M/∂uᵢ < 0 for the rest
        return min(limits)

    @cached_property
    def rest(self) -> float:
        """Returns a bound on |R|/r², where R is the nonlinear part of the flow in the modes' coordinates."""
        return size(self.modes @ self.along) * self._a + size(self.modes @ self.lift) * self._b

    @cached_property
    def constant(self) -> float:
        """Returns the K with |R| ≤ K|z|²."""
        return self.rest * size(self.shapes) ** 2

    def _keeps_inside(self, alpha: float) -> float:
        """Returns the greatest r from which a step stays in Π, if αλ < 1 for the roots (3.3)."""
        force_change = np.abs(self.slope[self.held]) * (self._l_xx + self._g_x * self._nu)
        return min(until(1 / alpha - self.side_roots, force_change), float(self.gaps[self.gaps > 0].min()))

    def radius(self, alpha: Quantity = None) -> float:
        """Returns the |z| below which a start is near enough to x*: for the flow, or for steps of length α."""
        margin = self.roots.min() if alpha is None else self.ratio(alpha) * (1 - self.ratio(alpha)) / float(alpha)
        ball = self.ball
        if self.problem.inequalities and (float(alpha) * self.side_roots < 1).all():
            ball = min(ball, self._keeps_inside(float(alpha)))
        return max(0.0, min(3 / 4 * ball / size(self.shapes), until(margin / 4, self.constant)))


@lru_cache(maxsize=8)
def neighbourhood(problem: KuhnTuckerProblem, theta: Transform, tau: float) -> Neighbourhood:
    """Returns the proved neighbourhood of x*.

    On X, the flow does not depend on τ, so τ = 0 is treated as a τ too large to matter.
    """
    return Neighbourhood(problem, theta, tau or 2 * Local(problem, theta, 0.0).roots.max() or 1.0)
