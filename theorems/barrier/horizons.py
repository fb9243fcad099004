"""Chooses how long this paper's trajectories are followed."""

import numpy as np

from generators.data import decode, encode
from generators.kuhn_tucker.states import frequency, regularity
from generators.kuhn_tucker.transforms import Transform
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real, floats, is_precise, norm, solve
from generators.numerics.tolerance import DRIFT, GLOBAL_ERROR, ROUGH_RTOL, ROUNDING
from methods.barrier import flow, terms
from methods.flows.boundary import follow
from methods.subproblems.nonnegative import maximiser
from theorems.barrier.local import Local
from theorems.barrier.rates import MOST_STEPS, near, step_length
from theorems.language.inequality import time_to_converge
from theorems.language.samples import Samples


def while_regular(s: Samples) -> float:
    """Returns a horizon that ends before Γ nears singularity or x runs away, as a rough run of our own flow shows.

    The paper's statements hold as long as the solution exists, and far from x* it may not do so for long. The
    horizon is otherwise long enough for a strong force to carry a start at 1e-12 from a side away from it.
    """
    problem, theta, start, tau = s.problem, s.theta, floats(s.x.value[0]), float(s.tau)
    if is_precise(problem.solution):
        problem, theta = decode(encode(problem)), decode(encode(theta))
    least, furthest = regularity(problem, start, theta(start)) / 30, 10 + 2 * norm(start - problem.solution)
    horizon, reached = 40 / frequency(problem), 0.0

    def rhs(t: float, x: Array) -> Array:
        nonlocal reached
        # θ can cancel from the flow, which then steps over a face on which Γ is singular. So that face is tested.
        nearest = problem.project(x)
        if norm(x - problem.solution) > furthest or regularity(problem, nearest, theta(nearest)) < least:
            raise SolverError("the flow leaves the region where it is regular")
        velocity, reached = flow(problem, x, tau=tau, theta=theta), t
        return velocity

    try:
        # Our own flow is inexact only where a user's problem has differences for derivatives.
        noise = GLOBAL_ERROR * s.process.accuracy if s.process and not s.process.function else 0.0
        if len(follow(rhs, problem, start, np.array([0, horizon]), ROUGH_RTOL, inexactness=noise)[0]) == 2:
            return horizon
    except SolverError:
        if not reached:
            raise
    return min(horizon, 0.8 * reached)


def constraints_converge(s: Samples) -> float:
    return time_to_converge(s.tau)


def envelope_falls(s: Samples) -> float:
    return _duration(near(s), step_length(s))


def _duration(at: Local, alpha: Real | None) -> float:
    """Returns how long to run from a start near x*.

    The envelopes hold at every step, so a slow iteration need not be followed to the end.
    """
    return min(time_to_converge(at.exponent(alpha), 4 / 3), np.inf if alpha is None else MOST_STEPS)


def least_visible(at: Local, theta: Transform, alpha: float | None) -> float:
    """Returns roughly the least |z⁰| from which the envelope's fall stands clear of a trajectory's error bound."""
    x, duration = at.problem.solution, _duration(at, alpha)
    speeds = terms(at.problem, x, at.tau, theta, maximiser if at.problem.inequalities else solve).of_velocity
    if alpha is None:
        error = np.full(len(x), ROUNDING * (1 + norm(x)) + DRIFT * speeds.max() * duration)
    else:
        duration = np.ceil(duration)
        error = ROUNDING * (np.abs(x) + alpha * speeds) * (1 + duration)
    left = np.exp(-at.exponent(alpha) * duration)
    return float(4 * norm(np.abs(at.modes) @ error) / min(left, 1 - left))
