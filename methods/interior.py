"""A. S. Antipin, An interior linearization method."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from generators.errors import InputError
from generators.precise import Array, floats, is_precise
from generators.program import ConvexProgram
from generators.sets import Space
from methods.method import Method, gradient_step_size
from methods.subproblem import project


def subproblem(problem: ConvexProgram, x: Array, alpha: float) -> tuple[Array, Array]:
    """(2.4): the step from x to the projection of x − α∇f(x) on S, and the multipliers of the balls."""
    rows, offsets = alpha * problem.jacobian(x), alpha * problem.constraints(x)
    return project(problem.region, x, -alpha * problem.gradient(x), rows, offsets, curved=True)


def dual_subproblem(problem: ConvexProgram, x: Array, alpha: float) -> tuple[Array, Array]:
    """(2.10) and (2.9): the step that a maximiser p of Ψ gives, and p."""
    if not isinstance(problem.region, Space):
        raise InputError("the dual methods need Q = ℝⁿ: use interior-flow or interior-step for a problem with bounds")
    gradient, jacobian = problem.gradient(x), problem.jacobian(x)
    if is_precise(x):  # this verifies (2.13) and (2.14), which say that p maximises Ψ
        p = subproblem(problem, x, alpha)[1]
    else:
        p = _maximiser()(gradient, jacobian, problem.constraints(x), alpha)
    return -alpha / (1 + p.sum()) * (gradient + p @ jacobian), p


def flow(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """(2.1): ẋ + x = π_S(x − α∇f(x)), where S = {z ∈ Q: ½|z − x|² + α(∇g(x)(z − x) + g(x)) ≤ 0}."""
    return subproblem(problem, x, alpha)[0]


def step(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """(3.1): xⁿ⁺¹ = π_S(xⁿ − α∇f(xⁿ))."""
    return x + subproblem(problem, x, alpha)[0]


def dual_flow(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """(2.10): ẋ = −α(∇f(x) + ∇g(x)ᵀp)/(1 + Σp), where p ≥ 0 maximises Ψ."""
    return dual_subproblem(problem, x, alpha)[0]


def dual_step(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """(3.4): xⁿ⁺¹ = xⁿ − α(∇f(xⁿ) + ∇g(xⁿ)ᵀpⁿ)/(1 + Σpⁿ), where pⁿ ≥ 0 maximises Ψ."""
    return x + dual_subproblem(problem, x, alpha)[0]


def spheres(problem: ConvexProgram, x: Array, alpha: float) -> tuple[Array, Array]:
    """The centres of the balls that make up S, and the squares of their radii."""
    rows = alpha * problem.jacobian(x)
    return x - rows, (rows * rows).sum(axis=1) - 2 * alpha * problem.constraints(x)


@cache
def _maximiser() -> Callable[..., Array]:
    from methods.dual import maximise_dual

    return maximise_dual


def _size(problem: ConvexProgram, x: Array, *, alpha: float) -> Any:
    """At an infeasible point S can be nearly empty. Errors then grow like 1/radius, and so does 1 + Σp."""
    slope = np.linalg.norm(floats(problem.jacobian(x)), axis=1).max(initial=0)
    size = gradient_step_size(problem, x, alpha=alpha) + float(alpha) * slope
    if (problem.constraints(x) <= 0).all() and problem.region.contains(x):
        return size
    return size * float(1 + subproblem(problem, x, alpha)[1].sum())


FLOW = Method("interior-flow", flow, size=_size)
STEP = Method("interior-step", step, discrete=True, size=_size)
DUAL_FLOW = Method("interior-dual-flow", dual_flow, size=_size)
DUAL_STEP = Method("interior-dual-step", dual_step, discrete=True, size=_size)
