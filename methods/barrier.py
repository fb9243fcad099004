"""Implements Yu. G. Evtushenko and V. G. Zhadan, Barrier-projective methods for non-linear programming.

`theta(x)` is the diagonal of G(x), and Γ = g_x G g_xᵀ.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.numerics.batches import batched, combined, dots, lengths, product, times
from generators.numerics.errors import SolverError
from generators.numerics.names import named
from generators.numerics.precise import Array, floats, solve
from methods.flows.boundary import trajectory
from methods.flows.method import Method
from methods.subproblems.nonnegative import maximiser

Theta = Callable[[Array], Array]
Solver = Callable[[Array, Array], Array]


def lagrange(
    problem: KuhnTuckerProblem, x: Array, tau: float, diagonal: Array, solver: Solver = solve
) -> tuple[Array, Array]:
    """Returns u(x) and L_x(x, u(x)). By (2.6), Γu = τg − g_x G f_x; (4.3) has the same data, with u ≥ 0."""
    f_x, g_x = problem.gradient(x), problem.jacobian(x)
    scaled = g_x * diagonal[..., None, :]
    u = solver(product(scaled, g_x.mT), tau * problem.constraints(x) - times(scaled, f_x))
    u = named("u", u, "the method's multiplier")
    return u, f_x + combined(u, g_x)


@batched
def flow(problem: KuhnTuckerProblem, x: Array, *, tau: float, theta: Theta) -> Array:
    """Evaluates the flow (2.5), (2.6): ẋ = −G(x)L_x(x, u(x))."""
    diagonal = theta(x)
    return np.asarray(-diagonal * lagrange(problem, x, tau, diagonal)[1])


@batched
def step(problem: KuhnTuckerProblem, x: Array, *, alpha: float, tau: float, theta: Theta) -> Array:
    """Takes the step (3.8), (3.9): x⁺ = x − αG(x)L_x(x, u(x))."""
    return x + alpha * flow(problem, x, tau=tau, theta=theta)


@batched
def inequality_step(problem: KuhnTuckerProblem, x: Array, *, alpha: float, tau: float, theta: Theta) -> Array:
    """Takes the step (4.3): x⁺ = x − αG(x)L_x(x, u), for the u ≥ 0 that maximises M = L − ⟨L_x, G L_x⟩/(2τ)."""
    diagonal = theta(x)
    return np.asarray(x - alpha * diagonal * lagrange(problem, x, tau, diagonal, maximiser)[1])


class Terms(NamedTuple):
    """This holds u(x), and the sizes before any cancellation of the terms of u(x) and of G L_x."""

    u: Array
    of_u: Array
    of_velocity: Array


def terms(problem: KuhnTuckerProblem, x: Array, tau: float, theta: Theta, solver: Solver = solve) -> Terms:
    diagonal = theta(x)
    exact_u, gradient = lagrange(problem, x, tau, diagonal, solver)
    rows, weights, u = floats(problem.jacobian(x)), np.abs(floats(diagonal)), np.abs(floats(exact_u))

    def length(vectors: Array) -> Array:
        return np.asarray(lengths(vectors))[..., None]

    reach, distance, slopes = 1 + length(x), length(x - problem.solution), lengths(rows)
    curvatures = floats(problem.constraint_lipschitz)
    pulls = np.asarray(dots(u, slopes + curvatures * distance))[..., None]
    of_l = length(problem.gradient(x)) + float(problem.lipschitz) * reach + pulls
    of_g = np.abs(floats(problem.constraints(x))) + slopes * reach + curvatures * distance**2
    used = (u > 0) | (solver is not maximiser)
    both, gram = used[..., None] & used[..., None, :], (rows * floats(diagonal)[..., None, :]) @ rows.mT
    try:
        inverse = np.linalg.inv(np.where(both, gram, np.eye(u.shape[-1]))) * both
    except np.linalg.LinAlgError:
        raise SolverError("Γ is singular: the constraints are not regular here") from None
    of_right = float(tau) * of_g + lengths(rows * weights[..., None, :]) * of_l
    # The form (2.10) multiplies by J twice, and may leave a rounding error between the two.
    own = np.sqrt(weights * weights.max(axis=-1, keepdims=True)) * of_l + reach * np.abs(floats(gradient))
    return Terms(exact_u, times(np.abs(inverse), of_right), own + weights * times(np.abs(rows.mT @ inverse), of_right))


@batched
def _flow_size(problem: KuhnTuckerProblem, x: Array, *, tau: float, theta: Theta) -> Array:
    return terms(problem, x, tau, theta).of_velocity


def _step_size(solver: Solver) -> Callable[..., Array]:
    @batched
    def size(problem: KuhnTuckerProblem, x: Array, *, alpha: float, tau: float, theta: Theta) -> Array:
        return np.asarray(np.abs(floats(x)) + float(alpha) * terms(problem, x, tau, theta, solver).of_velocity)

    return size


FLOW = Method("barrier-flow", flow, size=_flow_size, integrator=trajectory)
STEP = Method("barrier-step", step, discrete=True, size=_step_size(solve))
INEQUALITY_STEP = Method("barrier-inequality-step", inequality_step, discrete=True, size=_step_size(maximiser))
