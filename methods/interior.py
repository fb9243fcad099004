"""Implements A. S. Antipin, An interior linearization method."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.numerics.batches import batched, combined, each, lengths
from generators.numerics.errors import EmptySetError, InputError
from generators.numerics.precise import Array, Real, floats, is_precise
from generators.numerics.tolerance import CONVERGED, GLOBAL_ERROR, ROUNDING
from generators.sets import Space
from methods.flows.method import Method, gradient_step_size
from methods.flows.process import Process
from methods.flows.trajectory import Trajectory
from methods.subproblems import compiled
from methods.subproblems.nearest import linearised, project, sensitivity


def subproblem(problem: ConvexProgram, x: Array, alpha: float) -> tuple[Array, Array]:
    """Solves (2.4): returns the step from x to the projection of x − α∇f(x) on S, and the balls' multipliers."""
    gradient, jacobian, values = linearised(problem, x)
    return project(problem.region, x, -alpha * gradient, alpha * jacobian, alpha * values, curved=True)


def dual_subproblem(problem: ConvexProgram, x: Array, alpha: float) -> tuple[Array, Array]:
    """Solves (2.9) for a maximiser p of Ψ, and returns the step of (2.10) and p."""
    if not isinstance(problem.region, Space):
        raise InputError("the dual methods need Q = ℝⁿ: use interior-flow or interior-step for a problem with bounds")
    gradient, jacobian, values = linearised(problem, x)
    if is_precise(x):  # this verifies (2.13) and (2.14), which say that p maximises Ψ
        p = subproblem(problem, x, alpha)[1]
    elif x.ndim == 1:
        p = compiled("dual").maximise_dual(gradient, jacobian, values, alpha)
    else:
        p = each(partial(compiled("dual").maximise_dual, alpha=alpha), gradient, jacobian, values)
    total = sum(p.tolist()) if x.ndim == 1 else p.sum(axis=1, keepdims=True)
    return -alpha / (1 + total) * (gradient + combined(p, jacobian)), p


@batched
def flow(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """Evaluates the flow (2.1): ẋ + x = π_S(x − α∇f(x)), where S = {z ∈ Q: ½|z − x|² + α(∇g(x)(z − x) + g(x)) ≤ 0}."""
    return subproblem(problem, x, alpha)[0]


@batched
def step(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """Takes the step (3.1): xⁿ⁺¹ = π_S(xⁿ − α∇f(xⁿ))."""
    return x + subproblem(problem, x, alpha)[0]


@batched
def dual_flow(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """Evaluates the flow (2.10): ẋ = −α(∇f(x) + ∇g(x)ᵀp)/(1 + Σp), where p ≥ 0 maximises Ψ."""
    return dual_subproblem(problem, x, alpha)[0]


@batched
def dual_step(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    """Takes the step (3.4): xⁿ⁺¹ = xⁿ − α(∇f(xⁿ) + ∇g(xⁿ)ᵀpⁿ)/(1 + Σpⁿ), where pⁿ ≥ 0 maximises Ψ."""
    return x + dual_subproblem(problem, x, alpha)[0]


def spheres(problem: ConvexProgram, x: Array, alpha: float) -> tuple[Array, Array]:
    """Returns the centres of the balls that make up S, and the squares of their radii."""
    rows = alpha * problem.jacobian(x)
    return x - rows, (rows * rows).sum(axis=1) - 2 * alpha * problem.constraints(x)


def is_feasible(problem: ConvexProgram, x: Array) -> bool:
    return bool((problem.constraints(x) <= 0).all() and problem.region.contains(x))


def is_defined(problem: ConvexProgram, x: Array, alpha: float) -> bool:
    """Tells whether S has a point. It holds x if that is feasible."""
    try:
        if not is_feasible(problem, x):
            subproblem(problem, x, alpha)
    except EmptySetError:
        return False
    return True


@batched
def _size(problem: ConvexProgram, x: Array, *, alpha: float) -> Real:
    """Returns the size of a step's terms before they cancel.

    Where S is nearly empty, errors grow like 1/radius, and so does 1 + Σp.
    """
    slope = lengths(problem.jacobian(x)).max(axis=-1, initial=0)
    size = np.array(gradient_step_size(problem, x, alpha=alpha) + float(alpha) * slope, ndmin=1)
    is_outside = (problem.constraints(x) > 0).any(axis=-1) | (
        lengths(problem.project(x) - x) > ROUNDING * (1 + lengths(x))
    )
    for k in np.flatnonzero(is_outside):
        size[k] *= float(1 + subproblem(problem, np.atleast_2d(x)[k], alpha)[1].sum())
    return size.reshape(x.shape[:-1])[()]


def _integrate(process: Process, start: Array, times: Array) -> Trajectory:
    """Follows the flow. It stays feasible from a feasible start, but a trial step can land where S is empty.

    There it is given a velocity that points back to the start, so that it rejects the step. A user's function is
    not called at such a point.
    """
    first: Array = start[0]
    is_inside = is_feasible(cast(ConvexProgram, process.problem), first)

    def rhs(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
        if is_inside and process.function and not is_defined(problem, x, alpha):
            return first - x
        try:
            return process(0, x)
        except EmptySetError:
            if process.function or not is_inside:
                raise
            return first - x

    method = replace(process.method, function=rhs, integrator=None, jacobian=None if process.function else _jacobian)
    plain = replace(process, method=method, function=None)
    return _with_drift(plain.trajectory(start, times), process.problem.solution)


def _jacobian(problem: ConvexProgram, x: Array, *, alpha: float) -> Array:
    try:
        return sensitivity(problem, x, alpha, alpha, curved=True)
    except EmptySetError:
        return -np.eye(len(x))


def _with_drift(path: Trajectory, solution: Array) -> Trajectory:
    """Adds to the error bound of a slow flow what the integrator can lose at a kink.

    The flow relaxes at the rate 1 across an active ball, and can be far slower along it. Past a kink, a stiff solver
    with the old Jacobian takes a slow direction for a fast one, and errs by its tolerance in each unit of time. That
    adds up for as long as the flow takes to forget a displacement, which is at most the time that it takes to settle.
    """
    x, elapsed = floats(path.states[:, 0]), path.times - path.times[0]
    settled = elapsed[np.linalg.norm(x - x[-1], axis=1) <= CONVERGED * np.linalg.norm(x[0] - floats(solution))].min()
    factor = np.maximum(1, np.minimum(elapsed, settled) / GLOBAL_ERROR)
    return replace(path, error=path.error * factor[:, None, None])


FLOW = Method("interior-flow", flow, size=_size, integrator=_integrate, compiled=("balls", "tangents"))
STEP = Method("interior-step", step, discrete=True, size=_size, compiled=("balls", "tangents"))
DUAL_FLOW = Method(
    "interior-dual-flow", dual_flow, size=_size, integrator=_integrate, compiled=(*STEP.compiled, "dual")
)
DUAL_STEP = Method("interior-dual-step", dual_step, discrete=True, size=_size, compiled=(*STEP.compiled, "dual"))
