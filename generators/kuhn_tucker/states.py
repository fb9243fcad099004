"""Draws states in a problem's simple set Π, measures their regularity, and moves them to the feasible set X."""

from collections.abc import Callable

import numpy as np

from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.numerics.precise import Array, floats, like
from generators.numerics.tolerance import ROUNDING
from generators.planting import offsets
from generators.source import Source

NEAREST = 1e-12
"""This is the least distance from a side at which a state is drawn, short of the side itself."""

DEPENDENT = ROUNDING**0.5
"""Gradients of length 1 count as dependent where a singular value is below this fraction of the greatest."""


def frequency(problem: KuhnTuckerProblem) -> float:
    """Returns the inverse of the time in which the flow moves, roughly: the unit of τ and of 1/α."""
    force = np.abs(floats(problem.lagrangian_gradient)).max()
    return float(max(force, np.linalg.norm(floats(problem.lagrangian_hessian), 2), problem.lipschitz / 4)) or 1.0


def regularity(problem: KuhnTuckerProblem, x: Array, diagonal: Array, chosen: Array | slice = slice(None)) -> float:
    """Returns the least eigenvalue of g_x·diag(diagonal)·g_xᵀ for the chosen constraints, each in its own unit."""
    rows = (floats(problem.jacobian(x)) / problem.slopes[:, None])[chosen]
    gram = (rows * floats(diagonal)).dot(rows.T)
    return float(min([*(np.linalg.eigvalsh(gram) if len(gram) > 1 else gram.ravel()).tolist(), 1]))


def drawn_in(offset: Array, to_state: Callable[[Array], Array], accept: Callable[[Array], bool]) -> Array:
    """Shortens an offset from the solution until a test accepts the state at that offset, and returns the state."""
    while not accept(x := to_state(offset)) and offset.any():
        offset = offset / 3 * (np.abs(offset).max() > ROUNDING)
    return x


def states(source: Source, problem: KuhnTuckerProblem, accept: Callable[[Array], bool]) -> Array:
    """Draws points of Π, far from the solution and near it: inside, on faces, and as close as `NEAREST` to them."""
    n = len(problem.solution)
    depths = np.maximum(source.log_uniform(NEAREST / 100, 0.3, source.samples, n), NEAREST)
    depths *= source.chance(0.7, source.samples, 1) & source.chance(0.8, source.samples, n)

    def state(offset: Array, depth: Array) -> Array:
        def to_state(e: Array) -> Array:
            x = problem.project(problem.solution + e)
            return problem.project(x + problem.inward(x) * np.minimum(depth, np.abs(e)))

        return drawn_in(offset, to_state, accept)

    return np.array([state(*pair) for pair in zip(offsets(source, n) / 2, depths, strict=True)])


def restored(problem: KuhnTuckerProblem, x: Array, levels: Array) -> Array:
    """Moves the free coordinates of x by Newton's method, until the binding constraints have these levels."""
    x, binding, free = x.copy(), problem.binding, problem.inward(problem.solution) == 0
    slopes = problem.slopes[binding]
    for _ in range(8 if binding.any() else 0):
        rows, excess = problem.jacobian(x)[binding][:, free], problem.constraints(x)[binding] - levels
        step = np.linalg.lstsq(rows / slopes[:, None], excess / slopes, rcond=DEPENDENT)[0]
        x[free] -= step
        if not ROUNDING < np.abs(step).max() < 1:
            break
    return x


def way_to_set(problem: KuhnTuckerProblem, x: Array) -> Array:
    """Returns a step of at most |g(x)|/σ from x to the feasible set, by Newton's method with the Jacobian at x*."""
    inverse = like(np.linalg.pinv(floats(problem.jacobian(problem.solution))), x)
    ratio = problem.jacobian_spread / (problem.jacobian_spread + problem.least_slope)  # each step over the one before
    way, left = 0 * x, 1.0
    while left > ROUNDING:
        way, left = way - problem.constraints(x + way) @ inverse.T, left * ratio
    return way
