"""Provides an `s` of plain NumPy arrays, on which a claim's code runs with NumPy's arithmetic and none of ours."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np

from generators.composed import Inclusion
from generators.members import SetMember
from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from generators.problem import Problem
from lyapcheck.symbolic.tracer import Setting
from methods.flows.process import Process
from theorems.language.dynamics import plain_samples
from theorems.language.parts import Offers
from theorems.language.real_oracles import ERRORS, PlainOracles

_STEP = 1e-5  # of a difference, along a flow


class RowArray(np.ndarray):
    """This array has a row for each step of a trajectory, in two or more dimensions. A number is one column wide.

    The result of a comparison remembers what was compared.
    """

    compared: tuple[Any, str, Any] | None = None

    def __matmul__(self, other: Any) -> Any:
        return (self * other).sum(axis=1, keepdims=True)

    dot = __matmul__  # type: ignore[assignment]

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function in (np.dot, np.linalg.norm):
            return inputs[0] @ inputs[1] if function is np.dot else np.sqrt(inputs[0] @ inputs[0])
        return super().__array_function__(function, types, inputs, options)

    def rows(self, samples: Any) -> Any:
        return self[samples].copy()

    first = property(lambda self: self.rows(slice(1)))
    last = property(lambda self: self.rows(slice(-1, None)))

    def sum_so_far(self) -> Any:
        return self.cumsum(axis=0)

    def least_so_far(self) -> Any:
        return np.minimum.accumulate(self)

    def greatest_so_far(self) -> Any:
        return np.maximum.accumulate(self)


def _comparison(name: str, relation: str, *, is_reversed: bool) -> Callable[[RowArray, Any], RowArray]:
    def compare(self: RowArray, other: Any) -> RowArray:
        result: RowArray = getattr(np.ndarray, name)(self, other)
        result.compared = (other, relation, self) if is_reversed else (self, relation, other)
        return result

    return compare


def _in_place(name: str) -> Callable[[RowArray, Any], Any]:
    """Returns `+=` or its like. It changes a vector, and replaces a number, as it does outside a trajectory."""

    def update(self: RowArray, other: Any) -> Any:
        is_number = self.shape[1] == 1
        return getattr(operator, name)(self, other) if is_number else getattr(np.ndarray, f"__i{name}__")(self, other)

    return update


for _name, _relation in {"le": "≤", "lt": "<", "ge": "≤", "gt": "<", "eq": "="}.items():
    setattr(RowArray, f"__{_name}__", _comparison(f"__{_name}__", _relation, is_reversed=_name[0] == "g"))
for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(RowArray, f"__i{_name}__", _in_place(_name))


class Arrays:
    """A statement gets this object as `s` on plain arrays. Each vector is a new array whenever it is read."""

    def __init__(self, names: Mapping[str, Any], parts: tuple[str, ...]) -> None:
        self._names, self._parts = names, parts

    def __getattr__(self, name: str) -> Any:
        if name not in self._names and name in (offers := self._names["_offers"]).names:
            return offers.get(name)
        if name not in self._names:
            raise AttributeError(f"s has no {name}")
        return found.copy() if isinstance(found := self._names[name], np.ndarray) else found

    @property
    def e(self) -> Any:
        return self.x - self.solution

    @property
    def state(self) -> list[Array]:
        return [getattr(self, name) for name in self._parts]

    def initial(self, quantity: Any) -> Any:
        return quantity.first if isinstance(quantity, RowArray) else quantity


@dataclass
class _Repeating(PlainOracles):
    """These oracles give one answer to questions that agree to rounding, though a minimiser need not be unique."""

    answers: list[tuple[object, Array, Any]] = field(default_factory=list)

    def answer(self, asked: Inclusion) -> tuple[Array, dict[str, Array]]:
        if asked.near is not None:
            return super().answer(asked)
        unit, zero = max(asked.weights.values()), 0 * self.problem.solution
        tilt, start = (zero if one is None else one for one in (asked.tilt, asked.start))
        is_set = all(isinstance(self.parts[name].member, SetMember) for name in asked.weights)
        directions = [one / (np.linalg.norm(one) or 1) for one in (*asked.along, *[tilt] * is_set)]
        weights = [asked.weights[name] / unit for name in sorted(asked.weights)]
        numbers = np.concatenate([weights, start, *directions, *[tilt / unit] * (not is_set)])
        kind = (sorted(asked.weights), len(numbers), asked.start is None)
        for other, before, found in self.answers:
            if other == kind and np.allclose(numbers, before, ROUNDING**0.75, ROUNDING):
                return found  # type: ignore[no-any-return]
        self.answers.append((kind, numbers, found := super().answer(asked)))
        return found


@dataclass
class _ByRows(_Repeating):
    def apply(self, function: Callable[..., Any], *arguments: Any, part: str | None = None) -> Any:
        given = [np.atleast_2d(np.asarray(one)) for one in arguments]
        count = max(map(len, given))
        return rows([function(*(one[k % len(one)].copy() for one in given)) for k in range(count)])


class ConcreteCase:
    """A concrete case is a real problem with its points, and one value of the parameters of a short-form claim."""

    def __init__(self, setting: Setting, problem: Problem, L: float, points: Mapping[str, Array]) -> None:
        assert setting.short
        self.setting, self.short, self.problem, self.points = setting, setting.short, problem, points
        self.L, self._parameters = L, {**setting.parameters, "L": L, ERRORS: None}
        self._constants = setting.short.constants(self._parameters)
        self.oracles: SimpleNamespace = plain_samples(problem, self._constants)
        self.parts = _Repeating(problem, setting.problems.name, self._parameters)
        if setting.problems.bounded:
            self.oracles.diameter = problem.region.diameter
            self.oracles.linear_minimiser = _breaking_ties_alike(self.oracles.linear_minimiser)

    def at_start(self, *, by_rows: bool) -> Arrays:
        """Returns the `s` of a plain loop, and that of a hypothesis."""
        if by_rows:
            return self.by_rows({name: [x] for name, x in self.points.items()}, ("x",))
        return Arrays({**vars(self.oracles), **self.points, "_offers": self._offers(_Repeating)}, ("x",))

    def _offers(self, kind: type[_Repeating]) -> Offers:
        oracles = kind(self.problem, self.parts.name, self._parameters, answers=self.parts.answers)
        return Offers(self.setting.problems, oracles, self._parameters)

    def at_any_state(self, parts: tuple[str, ...], times: Sequence[float]) -> Arrays:
        """Returns the `s` of a flow at one state, with a row for each time. It differentiates by differences."""
        function = self.short.dynamics.function  # type: ignore[union-attr]

        def moved(h: float, rates: Mapping[str, Any]) -> Arrays:
            vectors = {k: np.tile(x, (len(times), 1)) + h * np.asarray(rates.get(k, 0)) for k, x in self.points.items()}
            return self.by_rows(vectors, parts, np.add(times, h))

        def derivative(quantity: Callable[[Arrays], Any]) -> Any:
            rates = function(s)
            rates = rates if isinstance(rates, Mapping) else {"x": rates}
            h = _STEP / (1 + max(np.abs(one).max() for one in rates.values()))
            return (quantity(moved(h, rates)) - quantity(moved(-h, rates))) / (2 * h)

        vars(s := moved(0, {})).update(derivative=derivative)
        return s

    def along(self) -> Arrays:
        """Returns the `s` of a statement about an iteration's whole run."""
        method, dynamics = self.setting.method, self.setting.short and self.setting.short.dynamics
        if not (method and method.begin and dynamics):
            raise ValueError("only an Iteration has a run")
        process = Process(method, self.problem, self._parameters)
        states = [tuple(method.begin(self.problem, self.points, self._parameters))]
        for k in range(math.ceil(dynamics.horizon(self.problem, self._constants))):
            states.append(tuple(process.advanced(k, states[-1])))
        vectors: dict[str, Any] = {name: [x] for name, x in self.points.items()}
        vectors |= dict(zip(method.state, zip(*states, strict=True), strict=True))
        return self.by_rows(
            vectors | {name: [v[0] for v in vectors[name]] for name in self.short.sequences}, method.state
        )

    def by_rows(self, vectors: Mapping[str, Any], parts: tuple[str, ...], times: Any = None) -> Arrays:
        """Returns an `s` with a row for each of these states."""

        def by_rows(oracle: Callable[..., Any]) -> Callable[..., RowArray]:
            def at_each(x: RowArray, *steps: Any, **named: Any) -> RowArray:
                each = np.broadcast_arrays(np.asarray(x)[:, :1], *steps, *named.values())
                points = np.broadcast_to(np.asarray(x), (len(each[0]), x.shape[1]))
                return rows([oracle(y.copy(), *(one[k, 0] for one in each[1:])) for k, y in enumerate(points)])

            return at_each

        names = {name: by_rows(one) if callable(one) else one for name, one in vars(self.oracles).items()}
        times = np.arange(1.0 * len(vectors["x"])) if times is None else times
        clocks = dict.fromkeys({"k", "t", "time"} - self._constants.keys(), rows(times))
        vectors = {**vectors, "solution": [self.problem.solution]}
        names["_offers"] = self._offers(_ByRows)
        return Arrays(names | clocks | {name: rows(one) for name, one in vectors.items()}, parts)


def rows(values: Any) -> RowArray:
    return np.array(values).reshape(len(values), -1).view(RowArray)


def _breaking_ties_alike(minimiser: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Returns a linear minimiser that gives one answer for directions that agree to rounding, though corners tie."""
    answers: list[tuple[Array, Array]] = []

    def minimise(slope: Array) -> Array:
        direction = slope / (np.linalg.norm(slope) or 1)
        for asked, answer in answers:
            if np.linalg.norm(asked - direction) < ROUNDING**0.5:
                return answer.copy()
        answers.append((direction, minimiser(slope)))
        return answers[-1][1].copy()

    return minimise
