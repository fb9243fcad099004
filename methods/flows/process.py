"""Applies a method to one problem: gives its result at a state, its trajectory, and bounds on the error of each."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import itemgetter
from typing import Any, NoReturn

import numpy as np

from generators.numerics.batches import each, is_batched
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real, floats, is_precise, like
from generators.numerics.tolerance import ATOL, COARSENESS, CONVERGED, DRIFT, GLOBAL_ERROR, ROUNDING, RTOL, STATED_ERROR
from generators.numerics.warm import warm
from generators.problem import Instance, Problem
from methods.flows.integrate import MOST_EVALUATIONS, integrate
from methods.flows.method import Method, MistakeError, Schedule
from methods.flows.trajectory import Trajectory

_CHATTER, _PROBES = 200, 60  # evaluations near x*; and those that a Jacobian may put between two of them
_SINGULAR = 1e-12  # the fraction of its horizon for which a singular start is held off
MOST_NUMBERS = 10_000_000
"""A trajectory holds at most this many numbers, since every step of an iteration is kept."""


@dataclass
class Process:
    method: Method
    problem: Problem
    parameters: Mapping[str, Any]
    function: Callable[..., Array] | None = None
    """This is a user's function, which takes the place of the method's own."""
    accuracy: float = 0.0
    """This is the accuracy that the user states for the inner solver of `function`."""
    second_opinion: bool = False
    """This says whether to use the second integrator, Radau, which confirms what LSODA finds."""
    coarseness: float = 1.0
    """This multiplies the integrator's tolerances, and the error bounds with them."""
    budget: int = MOST_EVALUATIONS
    """This is the most evaluations or steps that a trajectory may take."""
    evaluations: int = 0
    earliest: float = -math.inf
    """A flow that is singular at its first time is evaluated no earlier than this."""

    def start(self, instance: Instance) -> Array:
        """Returns the state that a trajectory starts from, with a row for each of its parts."""
        method = self.method
        if method.begin:
            points = {name: rows[0] for name, rows in instance.vectors.items()}
            return np.array(method.begin(self.problem, points, self.parameters))
        self.require_state(instance)
        return np.array([instance.vectors[name][0] for name in method.state])

    def require_state(self, instance: Instance) -> None:
        for name in (name for name in self.method.state if name not in instance.vectors):
            fault = (
                "is a parameter: make it keyword-only, with a * before it"
                if name in self.parameters
                else "was not drawn"
            )
            raise MistakeError(self.method.function, f"takes {name} as a part of the state, but that {fault}")

    def prepare(self, start: Array, begin: float, end: float) -> None:
        """Tries the function once, for a mistake in what it returns, and for a singular start such as that of 3/t."""
        evaluations = self.evaluations
        try:
            with np.errstate(all="ignore"):
                result = self(int(begin) if self.method.discrete else begin, *start)
        except ZeroDivisionError:
            if self.method.discrete:
                raise
            result = start[0] * math.nan
        self.evaluations = evaluations
        if not self.method.begin and (isinstance(result, tuple | dict) or np.shape(result) != start[0].shape):
            kind = "the next iterate" if self.method.discrete else "the highest derivative"
            got = "an array of another shape" if isinstance(result, np.ndarray) else f"a {type(result).__name__}"
            remedy = "For a state with several sequences, use lyapcheck's Iteration or Flow"
            raise MistakeError(self.method.function, f"returns {got}, and must return one array: {kind}. {remedy}")
        if not self.method.discrete and not np.isfinite(floats(result)).all():
            self.earliest = begin + _SINGULAR * (end - begin)

    def keywords(self, t: float) -> dict[str, Any]:
        constant, varying = self._keywords
        return constant | {name: at(t) for name, at in varying} if varying else constant

    @cached_property
    def _keywords(self) -> tuple[dict[str, Any], list[tuple[str, Callable[[Real], Real]]]]:
        clock = self.method.clock
        for name in (name for name in self.method.keywords if name not in (*self.parameters, clock)):
            raise MistakeError(self.method.function, f"takes a parameter {name}, which the experiment does not draw")
        given = {name: self.parameters[name] for name in self.method.keywords if name != clock}
        varying = [(name, value.at) for name, value in given.items() if isinstance(value, Schedule)]
        return given, varying + [(clock, lambda t: t)] * (clock in self.method.keywords)

    def takes_batches(self, function: object) -> bool:
        """Tells whether the method's function, or its size, can have all the samples at once."""
        return is_batched(function) and not self._keywords[1]

    def __call__(self, t: float, *state: Array) -> Array:
        self.evaluations += 1
        function, (constant, varying) = self.function or self.method.function, self._keywords
        return function(self.problem, *state, **(self.keywords(max(t, self.earliest)) if varying else constant))

    def at_each(self, t: float, *state: Array) -> Array:
        """Returns the results at a batch of states."""
        if is_precise(state[0]) or not self.takes_batches(self.function or self.method.function):
            return np.asarray(each(partial(self, t), *state))
        self.evaluations += len(state[0]) - 1
        return self(t, *state)

    def size(self, t: float, *state: Array) -> Real:
        return self.method.size(self.problem, *state, **self.keywords(t))

    def gain(self, t: float) -> float:
        return float(self.method.gain(self.keywords(t)))

    def error(self, t: float, *state: Array) -> Real:
        """Returns a bound on the error of the result at an exact state."""
        size = self.size(t, *state)
        return self.gain(t) * (ROUNDING * size + 4 * self.accuracy * np.maximum(size, 1))

    @property
    def tolerances(self) -> tuple[float, float]:
        """Returns the integrator's relative and absolute tolerances. It cannot be more accurate than the method."""
        return max(RTOL, 10 * self.accuracy), max(ATOL, 10 * self.accuracy)

    @warm()
    def trajectory(self, start: Array, times: Array) -> Trajectory:
        """Follows the method through `times`, from a `start` that has a row for each part of the state."""
        if self.method.discrete:
            return self.iterate(start, int(times[0]), int(times[-1])).rows((times - times[0]).astype(int))
        follow, telling = self.method.integrator or _flow, times
        if self.accuracy:
            # Once an inexact flow may have moved x further than convergence asks, following it on shows nothing.
            drift = self.accuracy * np.max(self.size(times[0], self.problem.solution, *0 * start[1:]), initial=1)
            margin = CONVERGED * (1 + np.linalg.norm(floats(start[0] - self.problem.solution)))
            telling = times[: max(2, (drift * (times - times[0]) <= margin).sum())]
        return follow(self, start, telling).short_of(telling).padded(times)

    def advanced(self, k: int, state: Sequence[Array]) -> tuple[Array, ...]:
        return tuple(self(k, *state)) if self.method.begin else (self(k, *state), *state[:-1])

    @warm()
    def iterate(
        self, start: Array, first: int, last: int, ends: Callable[[Trajectory], bool] | None = None
    ) -> Trajectory:
        """Returns every step, unless the budget runs out or the iteration `ends`, which is asked of its latest one."""
        states, stop = [tuple(start)], min(last, first + min(self.budget, MOST_NUMBERS // start.size))
        errors, measured, step = [self.error(first, *start)], [0], first
        while step < stop:
            # Stretches grow by a quarter. The error of a step is bounded at their ends, as that costs more than a step.
            begin, step = step, min(stop, step + 1 + (step - first) // 4)
            for k in range(begin, step):
                states.append(self.advanced(k, states[-1]))
            if not np.isfinite(floats(states[-1])).all():
                _not_finite(step)
            errors.append(np.maximum(errors[-1], self.error(step, *states[-1])))
            measured.append(step - first)
            if ends and stop > step + 10 + (step - first) // 4:
                error = np.array([errors[0], (step - first + 1) * errors[-1]]).reshape(2, 1, -1)
                if ends(Trajectory(floats([first, step]), np.array([states[0], states[-1]]), error)):
                    last = stop = step + 10 + (step - first) // 4  # so that merely passing by is seen
        done = np.arange(len(states))
        each = np.array(errors).reshape(len(errors), -1)[np.searchsorted(measured, done)]
        path = Trajectory(floats(first + done), np.array(states), ((done + 1)[:, None] * each)[:, None, :])
        return path if step == last else path.short_of(np.append(path.times, last))


def sample_times(horizon: float, count: int) -> Array:
    """Returns times from 0 to the horizon that resolve both the first moments and the tail."""
    early = np.geomspace(min(horizon, 1) / 100, horizon, count // 2, endpoint=False)
    return np.unique(np.concatenate([early, np.linspace(0, horizon, count - count // 2)]))


def sample_steps(horizon: int, count: int) -> Array:
    """Returns whole steps from 0 to the horizon that resolve both the first ones and the tail."""
    early = np.geomspace(1, max(horizon, 1), count // 2, endpoint=False)
    return np.unique(np.concatenate([early, np.linspace(0, horizon, count - count // 2)]).round())


def _flow(process: Process, start: Array, times: Array) -> Trajectory:
    """Follows a flow. One that chatters along a projection's kinks can defeat the usual tolerances.

    It is then followed more coarsely, and its error bound grows to match, so it gives less evidence and no alarm.
    """
    *finer, coarsest = [process.coarseness * factor for factor in ([1] if is_precise(start) else COARSENESS)]
    for coarseness in finer:
        patience = 80_000 if process.method.rings and coarseness == finer[0] else 12_000
        path = _follow(process, start, times, coarseness, min(patience, process.budget // 2) + 100 * start.size)
        if len(path.times) == len(times):
            return path
    if finer and not process.second_opinion:  # at the coarsest tolerances, LSODA may step right over a kink
        path = _follow(replace(process, second_opinion=True), start, times, finer[0], min(4000, process.budget // 2))
        if len(path.times) == len(times):
            return path
    return _follow(process, start, times, coarsest, process.budget)


@dataclass
class _Arrival:
    """This detects a flow that reaches x* in a finite time. It is not Lipschitz there, so the integrator chatters.

    So it has arrived when many evaluations stay within the error bound of x*, and gain next to no time. It
    stays there, and so do the trajectories near it, which ends the error that it had gathered.
    """

    near: float
    """This is the squared distance from x* within which the flow may have arrived."""
    begin: float
    time: float = math.inf
    state: Array | None = None
    _first: tuple[float, int] = (0.0, -1)
    _last: int = -1

    def stalls(self, t: float, evaluations: int) -> bool:
        if evaluations > self._last + _PROBES or evaluations - self._first[1] > _CHATTER + _PROBES:
            self._first = t, evaluations
        self._last = evaluations
        return evaluations - self._first[1] >= _CHATTER and abs(t - self._first[0]) < (t - self.begin) / 1000

    def stop(self, y: Array, t: float) -> NoReturn:
        self.time, self.state = float(t), y.copy()
        raise StopIteration

    def completed(self, path: Array, times: Array) -> Array:
        is_there = self.state is not None and (times[len(path) :] >= self.time).all()
        return np.vstack([path, *[self.state] * (len(times) - len(path))]) if is_there else path  # type: ignore[list-item]


def _follow(process: Process, start: Array, times: Array, coarseness: float, most: int) -> Trajectory:
    """Integrates x − x*, which keeps the tail accurate, with its derivatives and their energies."""
    order, n = start.shape
    size = order * n
    origin = np.concatenate([process.problem.solution, like(np.zeros(size - n), start)])
    rates, rest = like(np.zeros(size + order), start), like(np.zeros(size + order), start)
    head, derivatives, evaluate = rates[:n], rates[:size].reshape(order, n), process.__call__

    lower, energies = rates[: size - n], rates[size:]
    given = slice(None) if process.method.begin else -1
    parts, ones = itemgetter(*(slice(k, k + n) for k in range(0, size, n))), like(np.ones(n), start)

    rtol, atol = (coarseness * tolerance for tolerance in process.tolerances)
    gain = max(1, process.gain(times[0]))
    frequency = gain ** (1 / order)  # a flow with a large gain has large derivatives
    units = frequency ** np.arange(order + 1.0)
    terms = np.max(process.size(times[0], *origin.reshape(order, n)))
    # The error bound allows for a solver whose error grows with its input, but the steps need not.
    inexactness = process.accuracy * (1 + np.linalg.norm(floats(origin)))
    noise, drift = DRIFT * terms + inexactness, (DRIFT + process.accuracy) * terms
    least_nudge = 30 * (DRIFT * terms + coarseness * inexactness)
    # No step can be more accurate than the noise of the flow over its length. Each derivative gets ten times the
    # tolerance of the one before, which saves three evaluations in four.
    step, growth = 1 + (times[-1] - times[0]) / GLOBAL_ERROR, max(10, frequency) ** np.arange(order + 1.0)
    floor = max(atol, coarseness * noise * step) * growth
    floor_error = np.maximum(GLOBAL_ERROR * coarseness * max(ATOL, DRIFT * terms * step) * growth, STATED_ERROR * floor)
    # LSODA crawls on a right-hand side that is all rounding error, so such a state counts as at rest.
    still = (noise * units[1:]) ** 2
    speed_of_rest = still[0]

    arrival = _Arrival(0 if is_precise(start) else (floor_error[0] / 10) ** 2, times[0])

    def first_order(y: Array, t: float) -> Array:
        offset = y[:n]
        derivatives[given] = evaluate(t, offset + origin)
        rates[n] = energy = head.dot(head)
        # At x* itself, a right-hand side such as g/|g| is 0/0.
        if offset.dot(offset) < arrival.near and (not energy > 0 or arrival.stalls(t, process.evaluations)):
            arrival.stop(y, t)
        return rest if energy < speed_of_rest else rates if energy < math.inf else _not_finite(t)

    def higher_order(y: Array, t: float) -> Array:
        state = y[:size] + origin
        lower[...] = state[n:]
        derivatives[given] = evaluate(t, *parts(state))
        (derivatives * derivatives).dot(ones, energies)
        if rates[size] < speed_of_rest and (energies < still).all():
            return rest
        return rates if rates[-1] < math.inf else _not_finite(t)

    def nudges(y: Array) -> Array:
        """Returns steps for differences, above the noise but below the speed, which is about a kink's distance."""
        nudge = np.clip(math.sqrt(rates[size]) / units[1] / 1000, least_nudge, min(1e6 * noise, noise**0.5))
        return np.asarray(nudge * units[:-1].repeat(n))

    def jacobian(y: Array, t: float) -> Array:
        """Returns the system's Jacobian. The energies feed nothing, so their rows can be left at 0."""
        assert process.method.jacobian
        matrix = np.zeros((len(y), len(y)))
        np.fill_diagonal(matrix[: size - n, n:size], 1)
        state = (y[:size] + origin).reshape(order, n)
        matrix[size - n : size, :size] = process.method.jacobian(process.problem, *state, **process.keywords(t))
        return matrix

    is_ours = process.method.jacobian and not process.function and process.problem.portable
    y = integrate(
        first_order if order == 1 else higher_order,
        np.concatenate([start.ravel() - origin, rest[size:]]),
        times,
        rtol,
        np.concatenate([floor[:-1].repeat(n), floor[1:] * units[:-1]]),
        nudges=nudges,
        jacobian=jacobian if is_ours else None,
        second=process.second_opinion,
        foreign=not is_ours,
        most=most,
    )
    y = arrival.completed(y, times)
    times, offsets, energy = times[: len(y)], y[:, :size], y[:, size:]
    amplitude = np.maximum.accumulate(np.linalg.norm(floats(offsets) / units[:-1].repeat(n), axis=1))
    spread = GLOBAL_ERROR * rtol * amplitude + drift * (times - times[0])
    spread[times > arrival.time + (arrival.time - times[0]) / 100] = 0
    error = np.outer(spread, units[:-1]) + floor_error[:-1]
    energy_error = GLOBAL_ERROR * rtol * np.abs(floats(energy)) + floor_error[1:] * units[:-1]
    return Trajectory(times, (offsets + origin).reshape(-1, order, n), error[:, :, None], energy, energy_error)


def _not_finite(t: float) -> NoReturn:
    raise SolverError(f"the method's result is not finite (NaN or overflow) by t = {float(t):.3g}")
