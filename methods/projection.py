"""Implements A. S. Antipin, Minimization of convex functions on convex sets by means of differential equations."""

import numpy as np

from generators.minimisation import Minimisation
from generators.numerics.batches import batched
from generators.numerics.precise import Array
from methods.flows.method import Method


@batched
def flow(problem: Minimisation, x: Array, *, alpha: float) -> Array:
    """Evaluates the flow (2.2): ẋ + x = π(x − α∇f(x))."""
    return problem.project(x - alpha * problem.gradient(x)) - x


@batched
def step(problem: Minimisation, x: Array, *, alpha: float) -> Array:
    """Takes the step (2.4): xⁿ⁺¹ = π(xⁿ − α∇f(xⁿ))."""
    return problem.project(x - alpha * problem.gradient(x))


@batched
def second_order_flow(
    problem: Minimisation, x: Array, velocity: Array, *, alpha: float, beta: float, mu: float
) -> Array:
    """Evaluates the flow (3.1): μẍ + βẋ + x = π(x − α∇f(x))."""
    return (flow(problem, x, alpha=alpha) - beta * velocity) / mu


@batched
def heavy_ball_step(problem: Minimisation, x: Array, previous: Array, *, alpha: float, mu: float) -> Array:
    """Takes the step (3.3): xⁿ⁺¹ = π(xⁿ − α∇f(xⁿ) + μ(xⁿ − xⁿ⁻¹))."""
    return problem.project(x - alpha * problem.gradient(x) + mu * (x - previous))


def _jacobian(problem: Minimisation, x: Array, *, alpha: float) -> Array:
    slopes = problem.region.derivative(x - alpha * problem.gradient(x))
    return np.asarray(slopes - alpha * slopes @ problem.hessian(x) - np.eye(len(x)))


def _second_order_jacobian(problem: Minimisation, x: Array, _: Array, *, alpha: float, beta: float, mu: float) -> Array:
    return np.hstack([_jacobian(problem, x, alpha=alpha) / mu, -beta / mu * np.eye(len(x))])


FLOW = Method("projection-flow", flow, jacobian=_jacobian)
STEP = Method("projection-step", step, discrete=True)
SECOND_ORDER_FLOW = Method(
    "second-order-flow", second_order_flow, gain=lambda p: max(1, p["beta"]) / p["mu"], jacobian=_second_order_jacobian
)
HEAVY_BALL_STEP = Method("heavy-ball-step", heavy_ball_step, discrete=True)
