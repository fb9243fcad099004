"""The methods near x*: the matrix Q of (3.2), its modes, and how near is near enough.

Theorems 2, 3 and 5 are local, and name no neighbourhood. One is proved here. In the coordinates z = Y e of Q's
modes, the field is −Λz + R(z), with |R| ≤ K|z|² on a ball. Let λ be the least root. If K|z⁰| ≤ λ/4, Bernoulli's
equation gives |z| ≤ |z⁰|·4d/(3 + d), where d = exp(−λt). So R adds at most 4/9·|z⁰|·d to the slowest mode, which
bounds |z| from below. For steps, the same holds with αK for K, ρᵏ for d, and ρ(1 − ρ) for λ.

Everything here is in floats, and uses only the problem's derivatives at x* and its Lipschitz constants.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from generators.barrier import tangent_basis
from generators.kuhn_tucker import KuhnTuckerProblem
from generators.precise import Array, floats
from generators.tolerance import ROUNDING
from generators.transforms import Transform

_BALL = 0.1  # the constants below are bounds on |e| ≤ _BALL


def size(matrix: Array) -> float:
    return float(np.linalg.norm(matrix, 2)) if matrix.size else 0.0


def until(room: Any, speed: Any) -> float:
    """The greatest r with speed·r ≤ room, in every entry."""
    room, speed = np.broadcast_arrays(np.atleast_1d(room), speed)
    return float((room[speed > 0] / speed[speed > 0]).min(initial=np.inf))


class Point:
    """The problem at x*, with each constraint scaled so that its gradient has length 1."""

    def __init__(self, problem: KuhnTuckerProblem) -> None:
        x, binding, slopes = problem.solution, problem.binding, problem.slopes
        rows, bends = floats(problem.jacobian(x)), floats(problem.constraint_lipschitz) / slopes
        self.problem, self.inward = problem, problem.inward(x)
        self.held = self.inward != 0
        self.p, self.hessian = floats(problem.lagrangian_gradient), floats(problem.lagrangian_hessian)
        self.rows, self.u = (rows / slopes[:, None])[binding], (floats(problem.multipliers) * slopes)[binding]
        self.bend = float(np.linalg.norm(bends[binding]))  # the Lipschitz constant of the rows
        self.slacks, self.idle_bends = (-floats(problem.constraints(x)) / slopes)[~binding], bends[~binding]
        self.normals = np.vstack([np.eye(len(x))[self.held], self.rows])


class Remainder(NamedTuple):
    constant: float
    """K."""
    ball: float
    """It holds for |e| up to this."""
    pull: float
    """There, |L_x(x, u(x)) − L_x(x*, u*)| ≤ pull·|e|."""


class Local(Point):
    """Only the constraints that bind enter Q. The roots are listed by group: (3.3), then τ, then (3.6)."""

    def __init__(self, problem: KuhnTuckerProblem, theta: Transform, tau: float) -> None:
        super().__init__(problem)
        x, A = floats(problem.solution), self.rows
        self.tau, self.theta, self.slope = tau, floats(theta(problem.solution)), floats(theta.slope(problem.solution))
        self.gaps = np.array([x - floats(theta.lower), floats(theta.upper) - x])
        self.gamma_inverse = np.linalg.inv((A * self.theta) @ A.T)
        self.lift = (A * self.theta).T @ self.gamma_inverse  # G g_xᵀ Γ⁻¹
        self.along = np.eye(len(x)) - self.lift @ A  # M̃
        self.w = self.theta[:, None] * self.hessian + np.diag(self.slope * self.p)  # G L_xx + G_x(x; L_x)
        self.q = self.along @ self.w + tau * self.lift @ A

        root = np.sqrt(self.theta * ~self.held)
        basis = tangent_basis(A * root, ~self.held)
        self.tangent_roots, vectors = np.linalg.eigh(basis.T @ (root[:, None] * self.hessian * root) @ basis)
        self._tangent_rows = (basis @ vectors).T / np.where(self.held, 1, root)
        self.side_roots = (self.slope * self.p)[self.held]
        self.roots = np.concatenate([self.side_roots, np.full(len(A), tau), self.tangent_roots])

    @cached_property
    def modes(self) -> Array:
        """Y, whose rows are left eigenvectors of Q. Those of the first two groups are the normals themselves."""
        k = len(self.normals)
        coupling = (self._tangent_rows @ self.q @ np.linalg.inv(np.vstack([self.normals, self._tangent_rows])))[:, :k]
        gaps, least = self.tangent_roots[:, None] - self.roots[:k], ROUNDING * np.abs(self.roots).max()
        rows = self._tangent_rows + coupling / np.where(np.abs(gaps) > least, gaps, least) @ self.normals
        return np.vstack([self.normals, rows / np.linalg.norm(rows, axis=1, keepdims=True)])

    @cached_property
    def shapes(self) -> Array:
        """Y⁻¹. It is huge near a Jordan block, and the neighbourhood is then tiny."""
        return np.linalg.inv(self.modes)

    @cached_property
    def remainder(self) -> Remainder:
        """With v = u(x) − u*, the field is F = −θ L_x(x, u*) − θ g_xᵀv, and g_x F = −τg.

        Less its linear part, F is M̃a + G g_xᵀΓ⁻¹b, and v is Γ⁻¹(g_x a − b). Here a gathers the second-order terms
        of the first equation and b those of the second. They are bounded on the assumption that |v| ≤ ν|e| and
        |F| ≤ 2|Q||e|, and the ball is where that assumption reproduces itself.
        """
        third, c, A, inverse = self.problem.hessian_lipschitz, self.bend, self.rows, self.gamma_inverse
        if third == np.inf:
            return Remainder(0.0, 0.0, 0.0)
        q, rows = size(self.q), size(A) + c * _BALL
        theta_2 = 2.0 * np.isfinite(self.gaps).all(axis=0).any()  # |θ″|, which is 0 but for the sine
        theta_0, theta_1 = self.theta.max(), np.abs(self.slope).max() + theta_2 * _BALL
        second = size(self.hessian) + third * _BALL
        columns = theta_1 * rows + theta_0 * c  # how fast θ g_xᵀ changes
        linear = size(inverse @ (self.tau * A - A @ self.w))
        nu = (2 * linear + q) * bool(len(A))
        a = theta_0 * third / 2 + theta_1 * second + theta_2 * np.linalg.norm(self.p) / 2 + columns * nu
        b = c * (self.tau / 2 + 2 * q)
        limits = [
            _BALL,
            until(nu - linear, size(inverse @ A) * a + size(inverse) * b),
            until(q, size(self.along) * a + size(self.lift) * b),
            until(1 / 2, size(inverse) * (rows * columns + c * theta_0 * size(A)))
            if len(A)
            else np.inf,  # Γ stays regular
        ]
        if self.problem.inequalities:  # u stays positive where it was, and ∂M/∂u stays negative where it was
            limits += [until(self.u, nu), until(self.slacks, (1 + self.idle_bends * _BALL) * (1 + 2 * q / self.tau))]
        constant = (size(self.modes @ self.along) * a + size(self.modes @ self.lift) * b) * size(self.shapes) ** 2
        return Remainder(float(constant), min(limits), second + rows * nu)

    def ratio(self, alpha: Any) -> float:
        """ρ."""
        return float(np.abs(1 - float(alpha) * self.roots).max())

    def slowest(self, alpha: Any = None) -> int:
        """The mode that sets the rate: of the flow, or of steps of length α."""
        return int(np.argmin(self.roots) if alpha is None else np.argmax(np.abs(1 - float(alpha) * self.roots)))

    def radius(self, alpha: Any = None) -> float:
        """A start with |z| below this is near enough. If αλ < 1 for the roots (3.3), (4.3) then stays in Π."""
        constant, ball, pull = self.remainder
        margin = self.roots.min() if alpha is None else self.ratio(alpha) * (1 - self.ratio(alpha)) / float(alpha)
        if self.problem.inequalities and (float(alpha) * self.side_roots < 1).all():
            kept = until(1 / float(alpha) - self.side_roots, np.abs(self.slope[self.held]) * pull)
            ball = min(ball, kept, self.gaps[self.gaps > 0].min())
        return max(0.0, min(3 / 4 * ball / size(self.shapes), until(margin / 4, constant)))


@lru_cache(maxsize=8)
def local(problem: KuhnTuckerProblem, theta: Transform, tau: float) -> Local:
    """On X, the flow does not depend on τ. So τ = 0 is treated as a τ too large to matter."""
    near = Local(problem, theta, tau)
    return near if tau else Local(problem, theta, 2 * near.roots.max() or 1.0)
