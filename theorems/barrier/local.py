"""Computes the problem at x*, and the matrix Q of (3.2) with its roots and modes. Everything here is in floats."""

from functools import cached_property

import numpy as np

from generators.kuhn_tucker.families import tangent_basis
from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.kuhn_tucker.transforms import Transform
from generators.numerics.precise import Array, Number, floats
from generators.numerics.tolerance import ROUNDING
from theorems.language.approx import Quantity


class AtSolution:
    """This is the problem at x*, with each constraint scaled so that its gradient has length 1."""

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


class Local(AtSolution):
    """This is the method's linearisation at x*.

    Only the constraints that bind enter Q. The roots are listed by group: (3.3), then τ, then (3.6).
    """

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
        """Returns Y, whose rows are left eigenvectors of Q.

        Those of the first two groups are the normals themselves.
        """
        k = len(self.normals)
        coupling = (self._tangent_rows @ self.q @ np.linalg.inv(np.vstack([self.normals, self._tangent_rows])))[:, :k]
        gaps, least = self.tangent_roots[:, None] - self.roots[:k], ROUNDING * np.abs(self.roots).max()
        rows = self._tangent_rows + coupling / np.where(np.abs(gaps) > least, gaps, least) @ self.normals
        return np.vstack([self.normals, rows / np.linalg.norm(rows, axis=1, keepdims=True)])

    @cached_property
    def shapes(self) -> Array:
        """Returns Y⁻¹, whose columns are right eigenvectors of Q.

        It is huge near a Jordan block, and the neighbourhood is then tiny.
        """
        return np.linalg.inv(self.modes)

    def ratio(self, alpha: Number) -> float:
        """Returns ρ, the greatest |1 − αλ| over the roots λ."""
        return float(np.abs(1 - float(alpha) * self.roots).max())

    def exponent(self, alpha: Quantity = None) -> float:
        """Returns the rate: the least root for the flow, and −ln ρ for steps of length α."""
        return float(self.roots.min() if alpha is None else -np.log(self.ratio(alpha)))

    def slowest(self, alpha: Quantity = None) -> int:
        """Returns the index of the mode that sets the rate: of the flow, or of steps of length α."""
        return int(np.argmin(self.roots) if alpha is None else np.argmax(np.abs(1 - float(alpha) * self.roots)))
