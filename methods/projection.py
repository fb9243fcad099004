"""A. S. Antipin, Minimization of convex functions on convex sets by means of differential equations."""

from generators.minimisation import Minimisation
from generators.precise import Array
from methods.method import Method


def flow(problem: Minimisation, x: Array, *, alpha: float) -> Array:
    """(2.2): ẋ + x = π(x − α∇f(x))."""
    return problem.project(x - alpha * problem.gradient(x)) - x


def step(problem: Minimisation, x: Array, *, alpha: float) -> Array:
    """(2.4): xⁿ⁺¹ = π(xⁿ − α∇f(xⁿ))."""
    return problem.project(x - alpha * problem.gradient(x))


def second_order_flow(
    problem: Minimisation, x: Array, velocity: Array, *, alpha: float, beta: float, mu: float
) -> Array:
    """(3.1): μẍ + βẋ + x = π(x − α∇f(x))."""
    return (flow(problem, x, alpha=alpha) - beta * velocity) / mu


def heavy_ball_step(problem: Minimisation, x: Array, previous: Array, *, alpha: float, mu: float) -> Array:
    """(3.3): xⁿ⁺¹ = π(xⁿ − α∇f(xⁿ) + μ(xⁿ − xⁿ⁻¹))."""
    return problem.project(x - alpha * problem.gradient(x) + mu * (x - previous))


FLOW = Method("projection-flow", flow)
STEP = Method("projection-step", step, discrete=True)
SECOND_ORDER_FLOW = Method("second-order-flow", second_order_flow, gain=lambda p: max(1, p["beta"]) / p["mu"])
HEAVY_BALL_STEP = Method("heavy-ball-step", heavy_ball_step, discrete=True)
