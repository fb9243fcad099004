"""Draws the parameters and the states of this paper's instances, for a given problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from generators.kuhn_tucker.problems import KuhnTuckerProblem, PlantedKuhnTucker, WithSlacks
from generators.kuhn_tucker.states import drawn_in, frequency, regularity, restored, states
from generators.kuhn_tucker.transforms import ExponentialOrArctangent, SquareOrSine, Transform
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.source import Source
from methods.barrier import lagrange
from methods.subproblems.nonnegative import maximiser
from theorems.barrier import horizons
from theorems.barrier.common import is_feasible
from theorems.barrier.local import AtSolution
from theorems.barrier.neighbourhood import Neighbourhood, is_around, minimum_radius, neighbourhood
from theorems.language.claim import Drawn

_FURTHEST = 0.1  # of a start that is meant to be near x*


def _any_transform(source: Source, problem: KuhnTuckerProblem) -> Transform:
    kind = source.choice([SquareOrSine, SquareOrSine, ExponentialOrArctangent])
    return kind.onto(problem.region, len(problem.solution))


def steep_transform(problem: KuhnTuckerProblem) -> Transform:
    return SquareOrSine.onto(problem.region, len(problem.solution))


def _any_tau(source: Source, problem: KuhnTuckerProblem) -> float:
    return frequency(problem) * float(source.log_uniform(0.02, 50) if source.chance(0.3) else source.uniform(0.2, 2))


# States anywhere in Π


def _stays_regular(problem: KuhnTuckerProblem, theta: Transform) -> Callable[[Array], bool]:
    """Returns a test that Γ is not much closer to singular than it is at x*."""
    least = regularity(problem, problem.solution, theta(problem.solution)) / 30
    return lambda x: regularity(problem, x, theta(x)) >= least


def anywhere(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    """Draws any transformation, any τ > 0, and states of Π at which Γ is not close to singular."""
    theta, tau = _any_transform(source, problem), _any_tau(source, problem)
    return {"tau": tau, "theta": theta}, {"x": states(source, problem, _stays_regular(problem, theta))}


def without_feedback(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    parameters, vectors = anywhere(source, problem)
    return parameters | {"tau": 0.0}, vectors


def on_the_set(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    """Draws one start, which is feasible and need not be near x*."""
    parameters, vectors = anywhere(replace(source, samples=1), problem)
    is_regular, levels = _stays_regular(problem, parameters["theta"]), np.zeros(len(problem.multipliers))
    start = drawn_in(
        vectors["x"][0] - problem.solution,
        lambda e: restored(problem, problem.project(problem.solution + e), levels),
        lambda x: is_feasible(problem, x) and is_regular(x),
    )
    return parameters, {"x": start[None]}


def beside_the_plane(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    n = len(problem.solution)
    x = np.column_stack([source.bell(source.samples, n - 1) / n, source.uniform(-1, 3, source.samples)])
    return {"tau": _any_tau(source, problem), "theta": steep_transform(problem)}, {"x": x}


def _any_step(source: Source, problem: KuhnTuckerProblem) -> float:
    return float(source.log_uniform(0.01, 10)) / frequency(problem)


def steps(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    parameters, vectors = anywhere(source, problem)
    return {"alpha": _any_step(source, problem), **parameters}, vectors


def inequality_steps(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta, tau = _any_transform(source, problem), _any_tau(source, problem)
    least = regularity(problem, problem.solution, theta(problem.solution), problem.binding) / 1000

    def has_maximum(x: Array) -> bool:
        try:
            u = lagrange(problem, x, tau, theta(x), maximiser)[0]
        except SolverError:
            return False
        return regularity(problem, x, theta(x), u > 0) >= least

    parameters = {"alpha": _any_step(source, problem), "tau": tau, "theta": theta}
    return parameters, {"x": states(source, problem, has_maximum)}


def other_multipliers(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    parameters, vectors = anywhere(source, problem)
    lengths = frequency(problem) * source.log_uniform(1e-3, 10, source.samples, 1)
    return parameters, vectors | {"v": lengths * source.bell(source.samples, len(problem.slopes)) / problem.slopes}


def slack_states(source: Source, problem: WithSlacks) -> Drawn:
    """Draws states of a problem with slacks.

    Where it can be, a slack is −g(x), so that the state is a function of x alone.
    """
    theta, n = steep_transform(problem), problem.split
    is_regular = _stays_regular(problem, theta)

    def eliminated(state: Array) -> Array:
        return np.append(state[:n], np.maximum(-problem.original.constraints(state[:n]), 0))

    x = np.array([eliminated(state) for state in states(source, problem, lambda x: is_regular(eliminated(x)))])
    return {"tau": _any_tau(source, problem) * bool(source.chance(0.7)), "theta": theta}, {"x": x}


def points(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    x = states(source, problem, lambda x: True)
    return {"theta": _any_transform(source, problem)}, {"x": x, "y": source.uniform(-5, 5, *x.shape)}


def other_root(source: Source, problem: PlantedKuhnTucker, *, onto: bool = False) -> Drawn:
    """Returns as the state the second root of a constraint that is a parabola in one variable.

    With `onto`, ξ reaches all of Π.
    """
    slope = problem.jacobian(problem.solution)[0]
    x = problem.solution - 2 * slope / (problem.jacobian(problem.solution + 1)[0] - slope)
    return {"theta": steep_transform(problem) if onto else _any_transform(source, problem)}, {"x": x[None]}


def on_faces(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    return {"theta": _any_transform(source, problem)}, {"x": states(source, problem, lambda x: True)}


# Feasible points around x*: Theorems 1 and 4


def feasible_points(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    """Draws feasible points near x*.

    Half lie on every side and constraint that binds at x*, where f rises only at second order.
    """
    at, count = AtSolution(problem), source.samples
    offsets = minimum_radius(problem) * source.log_uniform(0.03, 1, count, 1) * source.directions(count, len(at.held))
    leaves = source.chance(0.5, count, 1) * source.log_uniform(1e-3, 1, count, 1)
    offsets = np.where(at.held, leaves * np.abs(offsets) * at.inward, offsets)
    slopes = problem.slopes[problem.binding]
    slacks = problem.inequalities * leaves * source.uniform(0, 1, count, len(slopes)) * slopes

    def point(offset: Array, slack: Array) -> Array:
        def place(e: Array) -> Array:
            return restored(problem, problem.solution + e, -np.linalg.norm(e) * slack)

        return drawn_in(offset, place, lambda x: is_around(problem, x))

    return {}, {"x": np.array([point(*pair) for pair in zip(offsets, slacks, strict=True)])}


# Starts near x*: Theorems 2, 3 and 5


def _starts(
    source: Source, at: Neighbourhood, alpha: float | None = None, *, inside: bool = True, feasible: bool = False
) -> Array:
    """Draws states that are near enough to x* for the local theorems.

    The first, and about half of the others, lean towards the slowest mode.

    Where the proved radius is so small that a trajectory would be lost in rounding, every other one lies further out.
    """
    problem, sides = at.problem, int(at.held.sum())
    radii = np.full(source.samples, at.radius(alpha))
    z = source.directions(source.samples, len(at.roots))
    visible = min(horizons.least_visible(at, steep_transform(problem), alpha), _FURTHEST) if radii[0] else 0.0
    if radii[0] < visible:  # these take directions in x, since one in z can be a long way there
        images = np.where(at.held & inside, at.inward * np.abs(z[::2]), z[::2]) @ at.modes.T
        radii[::2], z[::2] = visible, images / np.linalg.norm(images, axis=1, keepdims=True)
    leaning = np.append(not source.chance(0.2), source.chance(0.5, source.samples - 1))
    z[:, at.slowest(alpha)] *= 1 - leaning
    z[:, at.slowest(alpha)] += 2 * leaning * (1 - 2 * source.chance(0.5, source.samples))
    if inside:
        z[:, :sides] = np.abs(z[:, :sides]) * at.inward[at.held]
    fractions = np.append(source.uniform(0.5, 0.95), source.log_uniform(0.003, 0.95, source.samples - 1))
    z *= (radii * fractions / np.linalg.norm(z, axis=1))[:, None]

    def place(e: Array) -> Array:
        x = problem.project(problem.solution + e) if inside else problem.solution + e
        return restored(problem, x, 0 * at.u) if feasible else x

    def accept(radius: float, x: Array) -> bool:
        is_close = np.linalg.norm(at.modes @ (x - problem.solution)) < radius
        return bool(is_close and (not feasible or is_feasible(problem, x)))

    return np.array([drawn_in(e, place, partial(accept, r)) for e, r in zip(z @ at.shapes.T, radii, strict=True)])


def stabilised(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta, tau = steep_transform(problem), _any_tau(source, problem)
    return {"tau": tau, "theta": theta}, {"x": _starts(source, neighbourhood(problem, theta, tau))}


def on_the_constraints(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta = steep_transform(problem)
    return {"tau": 0.0, "theta": theta}, {"x": _starts(source, neighbourhood(problem, theta, 0.0), feasible=True)}


def exponential(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta = ExponentialOrArctangent.onto(problem.region, len(problem.solution))
    return {"tau": _any_tau(source, problem), "theta": theta}, {}


def nearby_steps(fraction: Callable[[Source], float]) -> Callable[..., Drawn]:
    def setup(source: Source, problem: KuhnTuckerProblem) -> Drawn:
        theta, tau = steep_transform(problem), _any_tau(source, problem)
        at = neighbourhood(problem, theta, tau)
        alpha = float(fraction(source) * 2 / at.roots.max())
        return {"alpha": alpha, "tau": tau, "theta": theta}, {"x": _starts(source, at, alpha, inside=False)}

    return setup


def nearby_inequality_steps(*, inside: bool) -> Callable[..., Drawn]:
    def setup(source: Source, problem: KuhnTuckerProblem) -> Drawn:
        theta, tau = steep_transform(problem), _any_tau(source, problem)
        at = neighbourhood(problem, theta, tau)
        fraction = source.share() if inside or source.chance(0.5) else source.uniform(0.5, 0.99)
        alpha = float(fraction / np.append(at.roots / 2, inside * at.side_roots).max())
        return {"alpha": alpha, "tau": tau, "theta": theta}, {"x": _starts(source, at, alpha)}

    return setup
