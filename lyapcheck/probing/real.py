"""Runs a black box on a real problem, and bounds the error of its sides at the code's own precision.

As for a plain loop, the code runs again with its inputs and its oracles' answers perturbed, and how far the sides move
is their error. Those runs always move the steps by the rounding of float32, since float64 code can hide such a step.
A witness gets one more run, whose oracles compute precisely: in floats, a worst case's nearly equal slopes can cost its
oracles half of their digits.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from generators.composite import Composite
from generators.data import decode, encode, number_text
from generators.numerics.errors import SolverError, UnmetError
from generators.numerics.precise import Array, floats, precise
from generators.numerics.tolerance import PERTURBATION_FACTOR, ROUNDING
from generators.problem import Instance
from lyapcheck import watchdog
from lyapcheck.probing import statements
from lyapcheck.probing.questions import SINGLE, Door, Question
from theorems.language.approx import Approx
from theorems.language.dynamics import plain_samples
from theorems.language.inequality import Inequality
from theorems.short import Short

RERUNS, _MOST_RERUNS = 2, 8
"""These count the perturbed reruns. A violation gets more, since two may both miss the direction that matters."""
_ROUNDINGS = 8  # between two calls of an oracle; one more is allowed for as many calls, since they add up


class NotFiniteError(ArithmeticError):
    """A side is NaN or infinite."""


@dataclass
class PerturbedOracles:
    """These oracles answer on a real problem. Equal questions get equal answers, so a perturbed line search ends."""

    problem: Any
    constants: Mapping[str, Any]
    rerun: int = 0
    epsilon: float = 0.0
    """A rerun moves each number that the code handles by this fraction of it."""
    most_calls: float = np.inf
    calls: int = 0
    is_outside: bool = False
    """This says that the objective was asked for at a point where it is infinite."""
    _known: dict[object, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        problem = self.problem
        self._s, self._rng = plain_samples(problem, self.constants), np.random.default_rng(self.rerun)
        self._L, self._least_reach = float(problem.lipschitz), 1 + float(np.linalg.norm(problem.solution))
        self._steepness = float(getattr(problem, "steepness", 0))
        if isinstance(problem, Composite):
            self._steepness = float(problem.penalty.steepest + abs(problem.tilt).sum())

    def moved(self, given: Any, error: float = 0.0) -> Any:
        if not self.rerun:
            return given
        shares = self._rng.random(np.shape(given)) - 0.5
        return given + (shares + np.copysign(0.5, shares)) * (error + (self.epsilon + ROUNDING) * np.abs(given))

    def __call__(self, question: Question) -> Any:
        self.calls += 1
        if self.calls > self.most_calls:
            raise SolverError("a perturbed run does not end")
        if (key := question.key) not in self._known:
            self._known[key] = self._answer(question)
        return self._known[key]

    def _answer(self, question: Question) -> Any:
        lengths = [float(v @ v) ** 0.5 for v in question.vectors if v is not None]
        if not np.isfinite(sum(lengths) + sum(question.numbers)):
            return np.nan if question.gives_number else np.nan * self.problem.solution
        reach = self._least_reach + sum(lengths)
        if not self.rerun:
            return self._exact(question, reach)
        on_slopes, on_steps = (1 + SINGLE / 2 * (-1) ** k for k in (self.rerun, self.rerun // 2))
        if question.steps:
            question = question._replace(numbers=(question.steps[0] * on_steps,))
        found = self._exact(question.with_vectors(self.moved) if self.epsilon else question, reach)
        slope = self._L * reach + self._steepness
        if question.is_slope:
            return self.moved(found * on_slopes, ROUNDING * slope)
        size = slope * reach if question.gives_number else reach + sum(question.steps) * self._steepness
        return self.moved(found, ROUNDING * size)

    def _exact(self, question: Question, reach: float) -> Any:
        """Returns the unperturbed answer. A point that only rounding keeps out of the domain counts as inside."""
        found = question.put_to(self._s)
        if question.oracle == "objective" and np.isinf(found):
            inside = self.problem.prox(x := question.vectors[0], 0.0)
            if np.linalg.norm(inside - x) <= _ROUNDINGS**2 * max(SINGLE, self.epsilon) * reach:
                return self._s.objective(inside)
            self.is_outside = True
        return found

    def samples(self, points: Mapping[str, Array]) -> tuple[Door, Any]:
        problem, error = self.problem, ROUNDING * self._least_reach
        given = {name: self.moved(x) for name, x in points.items()}
        given["solution"] = self.moved(problem.solution, error + problem.solution_error)
        constants = {k: float(one) if isinstance(one, np.floating) else one for k, one in self.constants.items()}
        with suppress(AttributeError):
            constants |= {"diameter": float(problem.region.diameter)} if problem.region.bounded else {}
        door = Door(self, len(problem.solution))
        return door, door.samples(constants, given)


class PreciseOracles(PerturbedOracles):
    """These oracles compute on exact numbers, and round only their answers."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._precise = plain_samples(decode(encode(self.problem), exact=True), self.constants)

    def _exact(self, question: Question, reach: float) -> Any:
        if not question.vectors:
            return super()._exact(question, reach)
        exact = question.with_vectors(precise)._replace(numbers=tuple(precise(question.numbers)))
        found = floats(exact.put_to(self._precise))
        return found[()] if np.isfinite(found).all() else super()._exact(question, reach)


@dataclass(frozen=True)
class Observation:
    """An observation holds what a black box asserted in one real run, with its precision and its number of calls."""

    stated: list[Inequality]
    """These are the inequalities that the code gave, with error bounds on their sides."""
    epsilon: float
    calls: int


def in_words(instance: Instance) -> str:
    parameters = [f"{name} = {one:.6g}" for name, one in instance.parameters.items() if isinstance(one, int | float)]
    start = number_text([f"{one:.4g}" for one in instance.vectors["x"][0]])
    return f"a problem of dimension {instance.dimension}, with {', '.join(parameters)} and x = {start}"


def observed(short: Short, instance: Instance, *, is_witness: bool = False) -> Observation:
    """Runs the code from an instance's first state. It raises whatever the code raises."""
    with watchdog.on(lambda: (in_words(instance), encode(vars(instance)))):
        return _observed(short, instance, is_witness=is_witness)


def _observed(short: Short, instance: Instance, *, is_witness: bool) -> Observation:
    constants, points = short.constants(instance.parameters), {k: rows[0] for k, rows in instance.vectors.items()}
    door, s = (oracles := PerturbedOracles(instance.problem, constants)).samples(points)
    try:
        stated = statements.run(short, door, s)
    except Exception:
        if broken := [one.label for one in s._offers.assumed if one.relation != "=" and one.lhs > one.rhs]:
            raise UnmetError(broken[0]) from None
        raise
    sides = _sides(stated)
    if not oracles.is_outside and not all(np.isfinite(side).all() for side in sides):
        raise NotFiniteError
    epsilon = door.epsilon * (_ROUNDINGS + oracles.calls / _ROUNDINGS)
    moves = [np.where(np.isfinite(side), 0, np.inf) for side in sides]
    calls, most_calls = oracles.calls, 1000 + 20 * oracles.calls
    for rerun in range(1, _MOST_RERUNS + 1 + is_witness):
        others = [np.inf + 0 * side for side in sides]
        with suppress(Exception):  # then a branch has turned on rounding, and nothing is known
            if rerun <= _MOST_RERUNS:
                oracles = PerturbedOracles(instance.problem, constants, rerun, epsilon, most_calls)
            else:
                oracles = PreciseOracles(instance.problem, constants, most_calls=most_calls)
            again = statements.run(short, *oracles.samples(points))
            others = _sides(again) if statements.layout(again) == statements.layout(stated) else others
        moves = [
            np.maximum(move, np.fmin(np.abs(a - b), np.inf)) for move, a, b in zip(moves, sides, others, strict=True)
        ]
        bounded = _bounded(stated, moves, door.epsilon)
        if rerun >= RERUNS and not any(map(_is_violated, bounded)):
            break
    return Observation(bounded, door.epsilon, calls)


def _sides(stated: list[Inequality]) -> list[Array]:
    return [side for one in stated for side in (one.lhs, one.rhs)]


def _bounded(stated: list[Inequality], moves: list[Array], epsilon: float) -> list[Inequality]:
    values = [np.where(np.isfinite(side), side, 0) for side in _sides(stated)]
    sides = [
        Approx(v, PERTURBATION_FACTOR * (move + epsilon * np.abs(v))) for v, move in zip(values, moves, strict=True)
    ]
    return [
        replace(one, lhs=lhs, rhs=rhs, scale=rhs if one.role == "worst" else one.scale)
        for one, lhs, rhs in zip(stated, sides[::2], sides[1::2], strict=True)
    ]


def _is_violated(one: Inequality) -> bool:
    gap = one.lhs - one.rhs
    return one.role == "bound" and bool(((gap.size if one.relation == "=" else gap.value) > gap.error).any())
