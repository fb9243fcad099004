"""A method at work on one problem: its result at a state, its trajectory, and bounds on the error of each."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from generators.errors import SolverError
from generators.precise import Array, floats, is_precise, like
from generators.problem import Problem
from generators.tolerance import ATOL, COARSENESS, CONVERGED, DRIFT, GLOBAL_ERROR, ROUNDING, RTOL, STATED_ERROR
from methods.integrate import BudgetError, IntegrationError, integrate
from methods.method import Method, Schedule

MOST_STEPS = 200_000


@dataclass(frozen=True)
class Trajectory:
    times: Array
    """For an iteration, the numbers of the steps."""
    states: Array
    """Indexed by time, part of the state, and coordinate."""
    error: Array
    """A bound on the error of `states`, which broadcasts to their shape."""
    energy: Array | None = None
    """For a flow, ∫|x⁽ᵏ⁾|² so far, for k from 1 to the order."""
    energy_error: Array | None = None

    def padded(self, times: Array) -> Trajectory:
        """Continued to further times, at which nothing is known."""
        rows = np.minimum(np.arange(len(times)), len(self.times) - 1)
        unknown = np.where(np.arange(len(times)) < len(self.times), 0, np.inf)[:, None]
        path = Trajectory(times, self.states[rows], self.error[rows] + unknown[:, None])
        if self.energy is None or self.energy_error is None:
            return path
        return replace(path, energy=self.energy[rows], energy_error=self.energy_error[rows] + unknown)


@dataclass
class Process:
    method: Method
    problem: Problem
    parameters: Mapping[str, Any]
    function: Callable[..., Array] | None = None
    """Takes the place of the method's own."""
    accuracy: float = 0.0
    """How accurate that function's inner solver is said to be."""
    second_opinion: bool = False
    """Whether to use the second integrator."""
    coarseness: float = 1.0
    """What the integrator's tolerances are multiplied by, and the error bounds with them."""
    evaluations: int = 0

    def keywords(self, t: Any) -> dict[str, Any]:
        given = {**self.parameters, "t": t}
        return {k: v.at(t) if isinstance(v := given[k], Schedule) else v for k in self.method.keywords}

    @cached_property
    def _constant_keywords(self) -> dict[str, Any] | None:
        varies = "t" in self.method.keywords or any(isinstance(v, Schedule) for v in self.parameters.values())
        return None if varies else self.keywords(0)

    def __call__(self, t: Any, *state: Array) -> Array:
        self.evaluations += 1
        function = self.function or self.method.function
        return function(self.problem, *state, **(self._constant_keywords or self.keywords(t)))

    def size(self, t: Any, *state: Array) -> Any:
        return self.method.size(self.problem, *state, **self.keywords(t))

    def gain(self, t: Any) -> float:
        return float(self.method.gain(self.keywords(t)))

    def error(self, t: Any, *state: Array) -> Any:
        """A bound on the error of the result at an exact state."""
        size = self.size(t, *state)
        return self.gain(t) * (ROUNDING * size + 4 * self.accuracy * np.maximum(size, 1))

    @property
    def tolerances(self) -> tuple[float, float]:
        """The integrator's relative and absolute ones. It cannot be more accurate than its field."""
        return max(RTOL, 10 * self.accuracy), max(ATOL, 10 * self.accuracy)

    def trajectory(self, start: Array, times: Array) -> Trajectory:
        """From `start`, which has a row for each part of the state, at `times`, which begin with the start's."""
        if self.method.discrete:
            return _iterate(self, start, times)
        follow = self.method.integrator or _flow
        if not self.accuracy:
            return follow(self, start, times)
        # Once an inexact field may have moved x further than convergence asks, following it on shows nothing.
        drift = self.accuracy * np.max(self.size(times[0], self.problem.solution, *0 * start[1:]), initial=1)
        telling = drift * (times - times[0]) <= CONVERGED * (
            1 + np.linalg.norm(floats(start[0] - self.problem.solution))
        )
        return follow(self, start, times[: max(2, telling.sum())]).padded(times)


def sample_times(horizon: float, count: int, *, discrete: bool) -> Array:
    """Times from 0 to the horizon that resolve both the first moments and the tail."""
    if discrete and horizon > MOST_STEPS:
        raise BudgetError(f"the horizon of {horizon:.3g} steps is past the limit of {MOST_STEPS}")
    end = math.ceil(horizon) if discrete else horizon
    early = np.geomspace(1 if discrete else min(end, 1) / 100, end, count // 2, endpoint=False)
    times = np.concatenate([early, np.linspace(0, end, count - count // 2)])
    return np.unique(times.round() if discrete else times)


def _flow(process: Process, start: Array, times: Array) -> Trajectory:
    """A flow that chatters along a projection's kinks can defeat the usual tolerances.

    It is then followed more coarsely, and its error bound grows to match, so it gives less evidence and no alarm.
    """
    *finer, coarsest = [process.coarseness * factor for factor in ([1] if is_precise(start) else COARSENESS)]
    for coarseness in finer:
        with suppress(IntegrationError):
            return _follow(process, start, times, coarseness, most=12_000 + 100 * start.size)
    return _follow(process, start, times, coarsest)


def _follow(process: Process, start: Array, times: Array, coarseness: float, most: int | None = None) -> Trajectory:
    """Integrates x − x*, which keeps the tail accurate, with its derivatives and their energies."""
    order, n = start.shape
    size = order * n
    origin = np.concatenate([process.problem.solution, like(np.zeros(size - n), start)])
    rates, rest = like(np.zeros(size + order), start), like(np.zeros(size + order), start)
    head, derivatives, evaluate = rates[:n], rates[:size].reshape(order, n), process.__call__

    rtol, atol = (coarseness * tolerance for tolerance in process.tolerances)
    gain = max(1, process.gain(times[0]))
    frequency = gain ** (1 / order)  # a flow with a large gain has large derivatives
    units = frequency ** np.arange(order + 1.0)
    terms = np.max(process.size(times[0], *origin.reshape(order, n)))
    # The error bound allows for a solver whose error grows with its input, but the steps need not.
    inexactness = process.accuracy * (1 + np.linalg.norm(floats(origin)))
    noise, drift = DRIFT * terms + inexactness, (DRIFT + process.accuracy) * terms
    least_nudge = 30 * (DRIFT * terms + coarseness * inexactness)
    # No step can be more accurate than the noise of the field over its length. Each derivative gets ten times the
    # tolerance of the one before, which saves three evaluations in four.
    step, growth = 1 + (times[-1] - times[0]) / GLOBAL_ERROR, max(10, frequency) ** np.arange(order + 1.0)
    floor = max(atol, coarseness * noise * step) * growth
    floor_error = np.maximum(GLOBAL_ERROR * coarseness * max(ATOL, DRIFT * terms * step) * growth, STATED_ERROR * floor)
    # LSODA crawls on a field that is all rounding error, so such a state counts as at rest.
    still = (noise * units[1:]) ** 2
    speed_of_rest = still[0]

    def first_order(y: Array, t: Any) -> Array:
        head[...] = velocity = evaluate(t, y[:n] + origin)
        rates[n] = energy = velocity.dot(velocity)
        return rest if energy < speed_of_rest else rates if energy < math.inf else _not_finite(t)

    def higher_order(y: Array, t: Any) -> Array:
        state = y[:size] + origin
        rates[: size - n] = state[n:]
        derivatives[-1] = evaluate(t, *state.reshape(order, n))
        rates[size:] = (derivatives * derivatives).sum(axis=1)
        if rates[size] < speed_of_rest and (rates[size:] < still).all():
            return rest
        return rates if rates[-1] < math.inf else _not_finite(t)

    def nudges(y: Array) -> Array:
        """Above the noise, but below the speed: a flow that slides along a kink is about that far from it."""
        nudge = np.clip(math.sqrt(rates[size]) / units[1] / 1000, least_nudge, min(1e6 * noise, noise**0.5))
        return np.asarray(nudge * units[:-1].repeat(n))

    y = integrate(
        first_order if order == 1 else higher_order,
        np.concatenate([start.ravel() - origin, rest[size:]]),
        times,
        rtol,
        np.concatenate([floor[:-1].repeat(n), floor[1:] * units[:-1]]),
        nudges=nudges,
        second=process.second_opinion,
        most=most,
    )
    offsets, energy = y[:, :size], y[:, size:]
    amplitude = np.maximum.accumulate(np.linalg.norm(floats(offsets) / units[:-1].repeat(n), axis=1))
    spread = GLOBAL_ERROR * rtol * amplitude + drift * (times - times[0])
    error = np.outer(spread, units[:-1]) + floor_error[:-1]
    energy_error = GLOBAL_ERROR * rtol * np.abs(floats(energy)) + floor_error[1:] * units[:-1]
    return Trajectory(times, (offsets + origin).reshape(-1, order, n), error[:, :, None], energy, energy_error)


def _iterate(process: Process, start: Array, steps: Array) -> Trajectory:
    state, done, states = tuple(start), int(steps[0]), []
    for end in map(int, steps):
        for step in range(done, end):
            state = (process(step, *state), *state[:-1])
        if not np.isfinite(floats(state)).all():
            _not_finite(end)
        states.append(state)
        done = end
    each = np.maximum.accumulate([process.error(k, *s) for k, s in zip(steps, states, strict=True)])
    error = (steps - steps[0] + 1)[:, None] * each.reshape(len(steps), -1)
    return Trajectory(steps, np.array(states), error[:, None, :])


def _not_finite(t: Any) -> Any:
    raise SolverError(f"the method's result is not finite (NaN or overflow) by t = {float(t):.3g}")
