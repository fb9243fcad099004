"""An `s` of plain NumPy arrays, on which a claim's code does what NumPy does, with none of our arithmetic."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from generators.problem import Problem
from lyapcheck.symbolic.tracer import Setting
from methods.flows.process import Process
from theorems.language.dynamics import plain_samples


class Rows(np.ndarray):
    """An array with a row for each step of a trajectory, in two or more dimensions. A number is one column wide.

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


def _comparison(name: str, relation: str, *, is_reversed: bool) -> Callable[[Rows, Any], Rows]:
    def compare(self: Rows, other: Any) -> Rows:
        result: Rows = getattr(np.ndarray, name)(self, other)
        result.compared = (other, relation, self) if is_reversed else (self, relation, other)
        return result

    return compare


def _in_place(name: str) -> Callable[[Rows, Any], Any]:
    """Returns `+=` or its like. It changes a vector, and replaces a number, as it does outside a trajectory."""

    def update(self: Rows, other: Any) -> Any:
        is_number = self.shape[1] == 1
        return getattr(operator, name)(self, other) if is_number else getattr(np.ndarray, f"__i{name}__")(self, other)

    return update


for _name, _relation in {"le": "≤", "lt": "<", "ge": "≤", "gt": "<", "eq": "="}.items():
    setattr(Rows, f"__{_name}__", _comparison(f"__{_name}__", _relation, is_reversed=_name[0] == "g"))
for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(Rows, f"__i{_name}__", _in_place(_name))


class Arrays:
    """What a statement gets as `s`. Each vector is a new array whenever it is read."""

    def __init__(self, names: Mapping[str, Any], parts: tuple[str, ...]) -> None:
        self._names, self._parts = names, parts

    def __getattr__(self, name: str) -> Any:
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
        return quantity.first if isinstance(quantity, Rows) else quantity


class Member:
    """A real problem with its points, and with the parameters of one case of a claim in the short form."""

    def __init__(self, setting: Setting, problem: Problem, L: float, points: Mapping[str, Array]) -> None:
        assert setting.short
        self.setting, self.short, self.problem, self.points = setting, setting.short, problem, points
        self._parameters = {**setting.parameters, "L": L}
        self._constants = setting.short.constants(self._parameters)
        self.oracles: SimpleNamespace = plain_samples(problem, self._constants)
        if setting.problems.bounded:
            self.oracles.diameter = problem.region.diameter
            self.oracles.linear_minimiser = _breaking_ties_alike(self.oracles.linear_minimiser)

    def at_start(self, *, by_rows: bool) -> Arrays:
        """Returns the `s` of a plain loop, and that of a hypothesis."""
        if by_rows:
            return self.by_rows({name: [x] for name, x in self.points.items()}, ("x",))
        return Arrays({**vars(self.oracles), **self.points}, ("x",))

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

        def by_rows(oracle: Callable[..., Any]) -> Callable[..., Rows]:
            def at_each(x: Rows, *steps: Any, **named: Any) -> Rows:
                each = np.broadcast_arrays(np.asarray(x)[:, :1], *steps, *named.values())
                points = np.broadcast_to(np.asarray(x), (len(each[0]), x.shape[1]))
                return rows([oracle(y.copy(), *(one[k, 0] for one in each[1:])) for k, y in enumerate(points)])

            return at_each

        names = {name: by_rows(one) if callable(one) else one for name, one in vars(self.oracles).items()}
        times = np.arange(1.0 * len(vectors["x"])) if times is None else times
        clocks = dict.fromkeys({"k", "t", "time"} - self._constants.keys(), rows(times))
        vectors = {**vectors, "solution": [self.problem.solution]}
        return Arrays(names | clocks | {name: rows(one) for name, one in vectors.items()}, parts)


def rows(values: Any) -> Rows:
    return np.array(values).reshape(len(values), -1).view(Rows)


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
