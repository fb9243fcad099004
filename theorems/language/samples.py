"""Defines what a statement reads: a method's states, drawn at random or along a trajectory, as `Approx` numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from typing import Any, TypeAlias

import numpy as np

from generators.numerics import precise
from generators.numerics.batches import batched, is_batched, lengths
from generators.numerics.precise import Array, Number, Real, floats, inexact, is_precise, like
from generators.numerics.tolerance import DIFFERENCE_STEP, PERTURBATION_FACTOR, PRECISE, ROUNDING
from generators.numerics.warm import warm
from generators.problem import Instance
from methods.flows.linearise import Spectrum, linearise
from methods.flows.method import Method, Schedule
from methods.flows.process import Process
from methods.flows.trajectory import Trajectory
from theorems.language.approx import Approx, Computed, approx, lengths_of, norm, surely_below
from theorems.language.marks import KNOWN, NUMBER, VECTOR, Kind, Marks
from theorems.language.mistakes import MissingOracleError
from theorems.language.oracles import ORACLES
from theorems.language.parts import NEEDS, Offers

AnyProblem: TypeAlias = Any
"""This is a problem of any kind. Each paper reads the attributes of its own."""

Known = dict[Hashable, dict[bytes, Any]]

_BATCH = 256  # samples at once
_PERTURBATIONS = np.array([-1, -0.6, 0.7, 0.9])  # fractions of an error bound
_CONSTANTS = {"L": "lipschitz", "ell": "strong_convexity"}


@dataclass
class Samples:
    """This is the `s` of a statement. The instance's parameters and vectors are attributes too: `s.alpha`, `s.z`.

    A parameter is a plain number, as are the problem's constants, unless it varies with time.
    """

    instance: Instance
    process: Process | None
    vectors: Mapping[str, Approx]
    time: Approx
    trajectory: Trajectory | None = None
    known: Known | None = None
    """This caches what functions gave at points of this trajectory, since each claim reads them several times."""
    constants: Mapping[str, Any] = field(default_factory=dict)
    offered: Sequence[str] = ()
    """In the short form, this names the oracles that the class of problems has."""
    _offering: Callable[[Samples], Offers] | None = None
    """In the short form, this returns what else these samples offer, such as the parts of a sum."""
    generator: np.random.Generator | None = None
    is_perturbed: Array | None = None
    """This marks the rows that are perturbed, if any are."""
    _runs: int = 1
    calls: Counter[str] = field(default_factory=Counter)
    """This counts how often a statement has applied a function, for a search to measure its work by."""

    @staticmethod
    def at_states(instance: Instance, process: Process | None) -> Samples:
        vectors = {name: _drawn(name, rows) for name, rows in instance.vectors.items()}
        count = max((len(rows) for rows in instance.vectors.values()), default=1)
        zero = Approx(like(np.zeros((count, 1)), instance.problem.solution), marks=KNOWN)
        return Samples(instance, process, vectors, vectors.get("t", zero))

    @staticmethod
    def along(instance: Instance, process: Process, path: Trajectory, known: Known | None = None) -> Samples:
        """Samples a trajectory from the instance's first state. The instance's other vectors keep their first row."""
        names, error = process.method.state, np.broadcast_to(path.error, path.states.shape)
        vectors = {name: _drawn(name, rows[:1]) for name, rows in instance.vectors.items()}
        vectors |= {name: Approx(path.states[:, k], error[:, k], VECTOR) for k, name in enumerate(names)}
        time = Approx(like(path.times[:, None], path.states), marks=KNOWN)
        return Samples(instance, process, vectors, time, path, known)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or hasattr(Samples, name):  # the latter: a property raised AttributeError
            return object.__getattribute__(self, name)
        if name in self.vectors:
            return self.vectors[name].copy()  # so `x = s.x; x += v` leaves s.x as it is
        if name in self.constants:
            return self.constants[name]
        if self._offering and name not in self.offered and name in self._offers.names:
            return self._offers.get(name)
        if name in ORACLES:
            self._require(name, ORACLES[name].plain)
            return partial(ORACLES[name].bounded, self)
        if isinstance(parameter := self.instance.parameters.get(name), Schedule):
            return Approx([[parameter.at(t)] for t in self.time.value[:, 0]])
        if parameter is None and name in ("t", "k"):
            return self.time
        if parameter is None and name in _CONSTANTS and hasattr(self.problem, _CONSTANTS[name]):
            return getattr(self.problem, _CONSTANTS[name])
        if parameter is None:
            names = ", ".join([*self.vectors, *self.instance.parameters])
            raise AttributeError(f"the instance has no parameter or vector called {name!r}; it has {names}")
        return parameter

    @cached_property
    def _offers(self) -> Offers:
        assert self._offering
        return self._offering(self)

    def rows(self, rows: slice) -> Samples:
        """Returns some of the drawn states."""
        vectors = {name: v.rows(rows) if len(v.value) > 1 else v for name, v in self.vectors.items()}
        return replace(self, vectors=vectors, time=self.time.rows(rows))

    def perturbed(self, *runs: int) -> Samples:
        """Returns samples for a plain loop. They carry no errors, and except in run 0 are perturbed by them instead.

        The rows of several runs follow one another.
        """
        count = len(self.time.value) if len(runs) > 1 else 1
        is_perturbed = np.repeat(runs, count) > 0 if any(runs) else None
        every = np.arange(len(runs) * count)
        time = self.time.rows(every % count) if len(runs) > 1 else self.time
        s = replace(self, time=time, generator=np.random.default_rng(runs), is_perturbed=is_perturbed, _runs=len(runs))
        vectors = {name: v.rows(every % len(v.value)) if len(runs) > 1 else v for name, v in self.vectors.items()}
        return replace(s, vectors={name: s._made(v.value, v.error, v.marks) for name, v in vectors.items()})

    def _made(self, value: Array, error: float | Array, marks: Marks) -> Approx:
        is_shared = self._runs > 1 and len(value) == 1  # but each run is to perturb it in its own way
        made = Approx(value.repeat(len(self.time.value), axis=0) if is_shared else value, error, marks)
        if self.generator is None:
            return made
        if self.is_perturbed is None:
            return Computed(made.value, made.error, marks)
        most = np.where(self.is_perturbed & (np.inf > made.error.T), made.error.T, 0).T
        moves = most * _PERTURBATIONS[self.generator.integers(4, size=most.shape)]
        return Computed(made.value + like(moves, made.value), made.error, marks)

    def _require(self, name: str, lookup: Callable[[AnyProblem], object]) -> None:
        """Raises AttributeError, which names the classes that have it, unless the problem offers an oracle."""
        with suppress(AttributeError):
            if name in (self.offered or [name]):
                lookup(self.problem)
                return
        raise MissingOracleError(f"s.{name} needs {NEEDS[name]}")

    @property
    def problem(self) -> AnyProblem:
        return self.instance.problem

    @cached_property
    def _solution(self) -> Approx:
        """Returns x* with its error. A witness's planted point may be off by rounding, which must not refute."""
        problem = self.problem
        is_rounded = is_precise(problem.solution) and problem.defect() > PRECISE
        error = problem.solution_error + is_rounded * ROUNDING
        return self._made(problem.solution[None], error, VECTOR) if error else Approx(problem.solution, 0, VECTOR)

    @property
    def solution(self) -> Approx:
        return self._solution.copy()

    @property
    def state(self) -> tuple[Approx, ...]:
        if self.trajectory is None and not self._process.method.begin:
            self._process.require_state(self.instance)
        return tuple(self.vectors[name].copy() for name in self._process.method.state)

    @property
    def e(self) -> Approx:
        """Returns the offset x − x*."""
        return (self.state[0] if self.process else self.vectors["x"]) - self.solution

    @cached_property
    def _output(self) -> Approx:
        return self.result(*self.state)

    @property
    def output(self) -> Approx:
        """Returns the method's result at each state: a flow's highest derivative, or the next iterate."""
        return self._output.copy()

    def derivative(self, quantity: Callable[[Samples], Number]) -> Approx:
        """Differentiates a function of `s` along a flow, by differences in the direction of the flow."""
        if not callable(quantity) or self.process is None or self.process.method.discrete:
            raise TypeError("s.derivative takes a function of s, such as lambda s: s.value(s.x), and needs a flow")
        method, result = self.process.method, self._results(self.state, self.process)
        rates = list(result) if method.begin else [*self.state[1:], *result]
        pairs = list(zip(self.state, rates, strict=True))
        sizes = [part.size for part in (self.e, *self.state[1:])]
        # No part may move far beside its own size, nor the time beside itself: the start may be singular.
        spans = [
            (lengths_of(size) + lengths_of(sizes[0]) / 1000) / lengths_of(r.size)
            for size, r in zip(sizes, rates, strict=True)
        ]
        span = np.fmin.reduce([*spans, np.where(self.time.size > 0, self.time.size, np.inf)])
        h = like(
            2.0 ** np.floor(np.log2(np.where((span > 0) & (span < np.inf), span, 1))) * DIFFERENCE_STEP, self.time.value
        )

        # Each move is a number of steps, and whether everything is also shifted by its error. One call serves them all.
        moves = [(-2, 0), (-1, 0), (0, 0), (1, 0), (2, 0), (-1, 1), (1, 1)]

        def framed(
            part: Approx, rate: float | Array = 0, error: float | Array = 0, rate_error: float | Array = 0
        ) -> Approx:
            """Puts the moved values between the trajectory's own ends, so that `first` and `last` stay the same."""
            moved = [part.value + (steps * h * (rate + shift * rate_error) + shift * error) for steps, shift in moves]
            return Approx(np.vstack([part.first.value, *moved, part.last.value]), marks=part.marks)

        parts, time = [framed(p, r.value, like(p.error, h), like(r.error, h)) for p, r in pairs], framed(self.time, 1)
        others = {name: framed(v) if len(v.value) == len(h) else v for name, v in self.vectors.items()}
        vectors = others | ({"t": time} if "t" in others else {}) | dict(zip(method.state, parts, strict=True))
        found = approx(quantity(replace(self, vectors=vectors, time=time, known=None)) + 0 * time)
        at = {move: found.rows(slice(1 + k * len(h), 1 + (k + 1) * len(h))) for k, move in enumerate(moves)}
        central, shifted = ((at[1, shift] - at[-1, shift]) / (2 * Approx(h)) for shift in (0, 1))
        one_sided = [(4 * at[sign, 0] - 3 * at[0, 0] - at[2 * sign, 0]) / (2 * sign * Approx(h)) for sign in (1, -1)]
        doubt = np.max([(other - central).size for other in (*one_sided, shifted)], axis=0)
        error = central.error + PERTURBATION_FACTOR * np.where(np.isnan(doubt), np.inf, doubt)
        return Approx(inexact(central.value), error, at[0, 0].marks.joined(NUMBER))

    def initial(self, quantity: Approx) -> Approx:
        """Returns a quantity's value at the start. Each drawn state is the start of a trajectory of its own."""
        return quantity if self.trajectory is None else quantity.first

    def energy(self, order: int = 1) -> Approx:
        """Returns the integral so far, along a flow's trajectory, of the squared derivative of this order."""
        if self.trajectory is None or self.trajectory.energy is None or self.trajectory.energy_error is None:
            raise ValueError("only a flow's trajectory has an energy")
        return Approx(self.trajectory.energy, self.trajectory.energy_error)[order - 1]

    @cached_property
    def spectrum(self) -> Spectrum:
        """Returns the linearisation of the method at the solution."""
        return linearise(self._process)

    @property
    def decay_rate(self) -> Approx:
        """Returns a flow's slowest exponent near the solution. No bound C·exp(−rate·t) can claim a larger one."""
        return Approx(-self.spectrum.real.max(), self.spectrum.real_errors[-1])

    @property
    def spectral_radius(self) -> Approx:
        """Returns an iteration's slowest ratio near the solution. Above 1, the solution repels."""
        return Approx((self.spectrum.real**2 + self.spectrum.imaginary**2).max() ** 0.5, self.spectrum.error)

    @property
    def _process(self) -> Process:
        if self.process is None:
            raise ValueError("this experiment has no method")
        return self.process

    def result(self, *state: Approx, method: Method | None = None, **parameters: Number) -> Approx:
        """Returns the method's result at any state; or that of another `method`, which is always our own version."""
        process = self._process if method is None else Process(method, self.problem, self.instance.parameters)
        if parameters:
            process = replace(process, parameters={**process.parameters, **parameters})
        return self._results(state, process)[0]

    @warm()
    def _results(self, state: Sequence[Approx], process: Process) -> list[Approx]:
        """Returns the method's results with error bounds: one for each part of the state, if it gives them all."""

        def at_each(name: str, call: Callable[..., Any], inner: object) -> Array:
            def timed(t: Array, *row: Array) -> Any:
                process.evaluations += (len(t) - 1) * (call is process)  # a batch counts for all its rows
                return call(t.flat[0], *row)

            timed = batched(timed) if process.takes_batches(inner) else timed
            return self._at_each(timed, (self.time, *state), name if process is self.process else timed)

        value = at_each("output", process, process.function or process.method.function)
        error = at_each("error", process.error, process.method.size).reshape(len(value), -1)
        # The terms' size, over the reach of the state, bounds how fast the result changes with the state.
        steepness = error.max(axis=1, keepdims=True) / (ROUNDING + 4 * process.accuracy) / self.reach(state[0])
        error = error + steepness * sum(lengths_of(part.error) for part in state)
        # A flow that arrives in a finite time may be 0/0 there.
        has_arrived = ~surely_below(0, norm(state[0] - self.solution))
        parts = value.swapaxes(0, 1) if process.method.begin else [value]
        lost = [has_arrived & ~np.isfinite(floats(part)) for part in parts]
        return [
            Approx(np.where(gone, 0, part), np.where(gone, np.inf, error), VECTOR)
            for part, gone in zip(parts, lost, strict=True)
        ]

    def reach(self, x: Approx) -> Array:
        """Returns the length to which the rounding errors of a formula at x are proportional."""
        return np.asarray(self._least_reach + lengths_of(floats(x.value)))

    @cached_property
    def _least_reach(self) -> Array:
        return 1 + lengths_of(self.solution.size)

    def apply(
        self, function: Callable[..., Any], *points: Approx, steepness: float | Array, size: float | Array = 0.0
    ) -> Approx:
        """Applies a function of points at each sample, and bounds the error of the result.

        `steepness` bounds how fast it changes with them, and `size` any terms that cancel in it beyond those.
        """
        self.calls["apply"] += self._runs
        value = self._at_each(function, points, function)
        marks = reduce(Marks.joined, (point.marks for point in points), NUMBER)
        marks = marks.of_kind(Kind.VECTOR if value.ndim == 2 else Kind.NUMBER)
        value = value[:, None] if value.ndim == 1 else value
        moved = sum(lengths_of(point.error) + ROUNDING * self.reach(point) for point in points)
        error = floats(steepness) * moved + ROUNDING * floats(size)
        return self._made(value, error.reshape(error.shape + (1,) * (value.ndim - 2)), marks)

    def _at_each(self, function: Callable[..., Any], points: Sequence[Approx], name: Hashable) -> Array:
        columns = _columns(points)
        if is_batched(function) and not any(map(is_precise, columns)):
            if len(columns[0]) <= _BATCH:
                return np.asarray(function(*columns))
            starts = range(0, len(columns[0]), _BATCH)
            return np.concatenate([function(*(column[k : k + _BATCH] for column in columns)) for k in starts])
        if self.known is None:
            return np.array([function(*row) for row in zip(*columns, strict=True)])
        known, results = self.known.setdefault(name, {}), []
        for row in zip(*columns, strict=True):
            if (key := b"".join(map(np.ndarray.tobytes, row))) not in known:
                known[key] = function(*row)
            results.append(known[key])
        return np.array(results)

    def oracle(self, name: str) -> Callable[..., Any]:
        """Returns one of the problem's functions, marked as taking batches."""
        return batched(partial(getattr(self.problem, name)))

    @property
    def diameter(self) -> Real:
        if self._offering and "diameter" not in self.offered:
            return self.constants.get("diameter") or self._offers.get("diameter")
        self._require("diameter", lambda problem: problem.region)
        return self.problem.region.diameter

    def distance(self, x: Approx) -> Approx:
        """Returns the distance of x from the simple set."""
        return self.length(batched(lambda y: y - self.problem.project(y)), x, steepness=1)

    def length_along(self, rows: Array, x: Approx) -> Approx:
        """Returns the length of the part of x along these orthonormal rows."""
        return self.length(batched(lambda y: y.dot(like(rows, y).T)), x, steepness=1)

    def length(self, function: Callable[[Array], Array], x: Approx, *, steepness: float | Array) -> Approx:
        """Returns the length of a function of x, with an error bound √n times as tight as `norm` would give."""

        def length(y: Array) -> Any:
            return precise.norm(function(y)) if y.ndim == 1 else lengths(function(y))

        return self.apply(batched(length) if is_batched(function) else length, x, steepness=2 * steepness)

    def hessian(self, x: Approx) -> Approx:
        """Returns the Hessian at drawn states, whose error is only rounding: no third derivative is known."""
        return self.apply(self.problem.hessian, x, steepness=self.problem.lipschitz)

    def jacobian(self, x: Approx) -> Approx:
        return self.apply(self.oracle("jacobian"), x, steepness=self.problem.constraint_lipschitz)

    def constraints(self, x: Approx) -> Approx:
        jacobian = self.oracle("jacobian")  # only its rows' lengths are kept, as a long run has many samples
        slopes = self._at_each(batched(lambda y: lengths(jacobian(y))), [x], "slopes")
        self.calls["apply"] += 1
        return self.level(self.oracle("constraints"), x, slopes, self.problem.constraint_lipschitz)

    def level(self, function: Callable[[Array], Real], x: Approx, slope: Array, curvature: float | Array) -> Approx:
        """Returns the value of a function that has this gradient at x, and at most this curvature."""
        curvature = floats(curvature)
        steepness, size = slope + curvature * lengths_of(x.error), curvature * self.reach(x) ** 2
        return self.apply(function, x, steepness=steepness, size=size)


def _drawn(name: str, rows: Array) -> Approx:
    return Approx(rows, marks=KNOWN if name == "t" else VECTOR)


def _columns(points: Sequence[Approx]) -> list[Array]:
    """Copies the points, with a row for each sample. A point that has a single row serves every sample."""
    values = [approx(point).value for point in points]
    count = max(map(len, values))
    return [v.repeat(count // len(v), axis=0) for v in values]
