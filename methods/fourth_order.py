"""Implements A. Nedić, M. Jaćimović and A. S. Antipin, The continuous linearization method of the fourth order."""

import math
from dataclasses import dataclass

import numpy as np

from generators.convex_program.programs import ConvexProgram
from generators.numerics.batches import batched, dots, lengths
from generators.numerics.precise import Array, Real, floats
from generators.numerics.tolerance import DIFFERENCE_STEP
from methods.flows.method import Method, Schedule, gradient_step_size
from methods.subproblems import nearest


def linearised_step(problem: ConvexProgram, u: Array, alpha: float) -> tuple[Array, Array]:
    """Returns the step D of (7), from u to the projection of u − αJ′(u) on U(u) of (5), and its multipliers ν."""
    gradient, jacobian, values = nearest.linearised(problem, u)
    return nearest.project(problem.region, u, -alpha * gradient, jacobian, values, curved=False)


@batched
def flow(
    problem: ConvexProgram,
    u: Array,
    u1: Array,
    u2: Array,
    u3: Array,
    *,
    alpha: float,
    beta2: float,
    beta3: float,
    beta4: float,
) -> Array:
    """Evaluates the flow (3): β₄u⁗ + β₃u‴ + β₂u″ + u′ + u = P_U(u)(u − αJ′(u))."""
    step, _ = linearised_step(problem, u, alpha)
    u4: Array = (step - u1 - beta2 * u2 - beta3 * u3) / beta4
    return u4


@batched
def projected_flow(
    problem: ConvexProgram,
    u: Array,
    u1: Array,
    u2: Array,
    u3: Array,
    *,
    alpha: float,
    beta2: float,
    beta3: float,
    beta4: float,
) -> Array:
    """Evaluates (3) for a program with no gᵢ, where U(u) is U₀."""
    u4: Array = (problem.project(u - alpha * problem.gradient(u)) - u - u1 - beta2 * u2 - beta3 * u3) / beta4
    return u4


def step_size(problem: ConvexProgram, u: Array, alpha: float) -> Real:
    """Returns the size of the terms of D. Sides of U(u) that meet at a sharp angle magnify the errors of g."""
    target, rows, offsets = -alpha * problem.gradient(u), problem.jacobian(u), problem.constraints(u)
    step, multipliers = map(floats, nearest.project(problem.region, u, target, rows, offsets, curved=False))
    reach = np.asarray(1 + lengths(u) + lengths(problem.solution) + lengths(step))[..., None]
    slopes = lengths(rows) + floats(problem.constraint_lipschitz) * reach
    # Each side moves outwards by its own small amount, and the step follows.
    nudge = DIFFERENCE_STEP**2
    eased = offsets - nudge * reach * slopes * (1 + np.sin(np.arange(slopes.shape[-1]) ** 2))
    moved, _ = nearest.project(problem.region, u, target, rows, eased, curved=False)
    magnified = lengths(floats(moved) - step) / nudge
    return gradient_step_size(problem, u, alpha=alpha) + lengths(step) + dots(multipliers, slopes) + magnified


@batched
def _size(
    problem: ConvexProgram, u: Array, *derivatives: Array, alpha: float, beta2: float, beta3: float, **_: object
) -> Real:
    weights = floats([1, beta2, beta3])
    return step_size(problem, u, alpha) + weights @ lengths(np.array(derivatives))


def _jacobian(
    problem: ConvexProgram, u: Array, *_: Array, alpha: float, beta2: float, beta3: float, beta4: float
) -> Array:
    of_step, minus = nearest.sensitivity(problem, u, alpha, 1, curved=False), -np.eye(len(u))
    return floats(np.concatenate([of_step, minus, beta2 * minus, beta3 * minus], axis=1) / beta4)


FLOW = Method(
    "fourth-order-flow",
    flow,
    size=_size,
    gain=lambda p: max(1, p["beta2"], p["beta3"]) / p["beta4"],
    rings=True,
    jacobian=_jacobian,
    compiled=("balls", "tangents"),
)


@dataclass(frozen=True, eq=False)
class Settling(Schedule):
    """This coefficient falls to its limit, with derivatives that alternate in sign as the theorem asks."""

    formula = "limit·(1 + excess/(1 + t))"
    limit: float
    excess: float

    def __post_init__(self) -> None:
        if self.excess < 0:
            raise ValueError("a settling coefficient needs an excess of at least 0")

    def at(self, t: float) -> Real:
        return self.limit * (1 + self.excess / (1 + t))

    def derivative(self, order: int, t: Real) -> Real:
        if not order:
            return self.at(t)
        return (-1) ** order * math.factorial(order) * self.limit * self.excess / (1 + t) ** (order + 1)


@dataclass(frozen=True, eq=False)
class Swinging(Schedule):
    """This is a step that stays between two bounds and has no limit."""

    formula = "low + (high − low)·(1 + cos(log(1 + t)))/2"
    low: float
    high: float

    def __post_init__(self) -> None:
        if self.low > self.high:
            raise ValueError("a swinging step needs low ≤ high")

    def at(self, t: float) -> Real:
        return self.low + (self.high - self.low) * (1 + np.cos(np.log1p(t))) / 2
