"""Implements the methods of a paper by A. S. Antipin.

It is On differential prediction-type gradient methods for computing fixed points of extremal mappings.
"""

from dataclasses import dataclass

import numpy as np

from generators.equilibrium.goals import Equilibrium
from generators.numerics.batches import batched, lengths
from generators.numerics.errors import SolverError
from generators.numerics.precise import DIGITS, Array, Real, inexact, is_precise
from generators.numerics.tolerance import EPSILON, ROUNDING
from generators.numerics.warm import memory
from methods.flows.method import Method

_MOST_ITERATIONS = 2000


def predict(problem: Equilibrium, x: Array, alpha: float) -> Array:
    """Returns the prediction of (4.7): ū = π(v − αF(v))."""
    return problem.project(x - alpha * problem.operator(x))


@batched
def uncontrolled_flow(problem: Equilibrium, x: Array, *, alpha: float) -> Array:
    """Evaluates the flow (4.2): v̇ + v = π(v − αF(v))."""
    return predict(problem, x, alpha) - x


@batched
def flow(problem: Equilibrium, x: Array, *, alpha: float) -> Array:
    """Evaluates the flow (4.7): v̇ + v = π(v − αF(ū))."""
    return step(problem, x, alpha=alpha) - x


@batched
def step(problem: Equilibrium, x: Array, *, alpha: float) -> Array:
    """Takes a step of the iteration after (4.7): vⁿ⁺¹ = π(vⁿ − αF(ūⁿ))."""
    return problem.project(x - alpha * problem.operator(predict(problem, x, alpha)))


def implicit_flow(problem: Equilibrium, x: Array, *, alpha: float) -> Array:
    """Evaluates the flow (4.5): v̇ + v = π(v − αF(v + v̇))."""
    return implicit_step(problem, x, alpha=alpha) - x


@dataclass
class _Guess:
    """This holds the last implicit step's result, and what Broyden's method had learnt of the inverse Jacobian."""

    u: Array | None = None
    inverse: Array | None = None


def implicit_step(problem: Equilibrium, x: Array, *, alpha: float) -> Array:
    """Takes the step (4.6): vⁿ⁺¹ = π(vⁿ − αF(vⁿ⁺¹)), solved to rounding error by Broyden's method.

    A step that does not lower the residual gives way to a plain one, which must lower it if αL < 1. The result is
    always a projection, so that it lands on a vertex exactly.
    """
    project, operator = problem.project, problem.operator
    guess = _Guess() if is_precise(x) else memory(operator, _Guess)
    u, inverse = predict(problem, x, alpha) if guess.u is None else guess.u, guess.inverse
    image = project(x - (push := alpha * operator(u)))
    size = 1 + float(x.dot(x)) ** 0.5 + float(push.dot(push)) ** 0.5
    enough = (size * (10.0 ** (10 - DIGITS) if is_precise(x) else 2 * EPSILON)) ** 2
    residual = image - u
    square = residual.dot(residual)
    for _ in range(_MOST_ITERATIONS):
        if square <= enough:
            break
        move = residual if inverse is None else inverse.dot(residual)
        trial = u + move
        new_image = project(x - alpha * operator(trial))
        new_residual = new_image - trial
        new_square = new_residual.dot(new_residual)
        if new_square < square:
            if new_square > 10 * enough:  # or else rounding would be learnt
                inverse = guess.inverse = _learnt(inverse, move, residual - new_residual)
            u, image, residual, square = trial, new_image, new_residual, new_square
        elif inverse is None:
            break
        else:
            inverse = None
    guess.u = image.copy()
    if not square <= (ROUNDING / 4 * size) ** 2:
        raise SolverError("the implicit step was not solved: it needs a step α below 1/L")
    return inexact(image) if square else image


def _learnt(inverse: Array | None, move: Array, fall: Array) -> Array:
    """Returns Broyden's update of the inverse Jacobian, after a move that lowered the residual by `fall`."""
    inverse = np.eye(len(move)) if inverse is None else inverse
    response = inverse.dot(fall)
    pivot = move.dot(response)
    return inverse + (move - response)[:, None].dot(move.dot(inverse)[None]) / pivot if pivot else inverse


@batched
def _size(problem: Equilibrium, x: Array, *, alpha: float) -> Real:
    """Returns the size of the terms of v − αF(v), whose error passes through F again."""
    product = float(alpha * problem.lipschitz_everywhere)
    reach = 1 + lengths(x) + lengths(problem.solution)
    return (1 + product) * ((1 + product) * reach + float(alpha) * lengths(problem.operator(x)))


UNCONTROLLED_FLOW = Method("uncontrolled-flow", uncontrolled_flow)
IMPLICIT_FLOW = Method("implicit-flow", implicit_flow, size=_size)
IMPLICIT_STEP = Method("implicit-step", implicit_step, discrete=True, size=_size)
FLOW = Method("prediction-flow", flow, size=_size)
STEP = Method("prediction-step", step, discrete=True, size=_size)
