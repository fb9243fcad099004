"""Defines iterations and flows for the short form: methods whose state has named parts, with a start and a horizon."""

from __future__ import annotations

import copy
import inspect
import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from generators.composed import Composed
from generators.numerics.batches import lengths
from generators.numerics.errors import InputError
from generators.numerics.precise import Array
from generators.numerics.warm import memory
from generators.problem import Problem
from methods.flows.method import Method, MistakeError, gradient_step_size
from theorems.language.mistakes import UsageError, line_of
from theorems.language.oracles import ORACLES
from theorems.language.parts import Offers
from theorems.language.real_oracles import PlainOracles

Constants = Callable[[Mapping[str, Any]], Mapping[str, Any]]
"""This maps an instance's parameters to the numbers that `s` offers. `OFFERING` holds the class and the parameters."""
OFFERING = "the class of problems"
Numbers = Callable[[], Sequence[str]]
"""This returns the names of the parts of the state that are numbers."""

_NO_ARRAYS = {tuple, type(None)}
_Views = dict[tuple[int, ...], tuple[dict[str, object], Array, object]]
"""This caches what `s` offers beside the state, and a zero vector, by the ids of the problem and the parameters.

It keeps those objects alive, so that their ids stay valid.
"""


class _Dynamics:
    """The dynamics of a method are a function of its state, with a start and a horizon.

    `function(s)` reads the parts of the state, and gives a dict with an entry for each; or one array, for x alone.

    The keywords name the parts other than x, with their starts: a number, which fills every coordinate; "x", or the
    name of another of the claim's points; or a function of `s`. They follow from the points, so no shrinking can break
    them. A part that starts as a number, and for which the function gives a number, is a sequence of numbers. `until`
    is a number, or a function of `s`.
    """

    discrete: ClassVar[bool]
    clock: ClassVar[str]
    """This is the name under which `s` has the step or the time."""

    def __init__(self, function: Callable[..., Any], /, *, until: Any, **starts: Any) -> None:
        for name, start in {"until": until, **starts}.items():
            if name == "x" or not (
                callable(start) or isinstance(start, int | float if name == "until" else int | float | str)
            ):
                others = 'another part at a number, "x", a point or a function of s'
                raise InputError(f"{name}={start!r}: x starts anywhere, and {others}")
        self.function, self.until, self.starts = function, until, starts

    def horizon(self, problem: Problem, constants: Mapping[str, Any]) -> Any:
        return self.until(plain_samples(problem, constants)) if callable(self.until) else self.until

    def numbers(self, problem: Problem, constants: Mapping[str, Any], points: Sequence[str]) -> list[str]:
        """Returns the parts that start as a number and stay one, when the function runs on this problem."""
        s = plain_samples(problem, constants)
        vars(s).update({name: problem.project(problem.solution + 1) for name in points})
        try:
            state = {
                k: s.x if isinstance(one, str) else one(s) if callable(one) else one for k, one in self.starts.items()
            }
        except Exception:  # the runs report the mistake
            return []
        vars(s).update(dict.fromkeys({"k", "t", "time"} - constants.keys(), 1))

        def stay_numbers(names: Sequence[str]) -> bool:
            vars(s).update({k: np.float64(v) if k in names else v + 0 * s.solution for k, v in state.items()})
            with suppress(Exception), np.errstate(all="ignore"):  # it uses one of them as an array
                result = self.function(Plain(**{k: copy.copy(v) for k, v in vars(s).items()}))
                return not any(np.ndim(result[name]) for name in names)
            return False

        plain = [name for name, start in state.items() if not np.ndim(start)]
        subsets = (names for count in range(len(plain), 0, -1) for names in itertools.combinations(plain, count))
        return next((list(names) for names in subsets if stay_numbers(names)), [])

    def method(self, name: str, keywords: list[str], constants: Constants, numbers: Numbers = tuple) -> Method:
        """Returns the dynamics as a `Method`. A part that is a number is stored in every coordinate of a vector."""
        parts, function, starts = ["x", *self.starts], self.function, self.starts
        clock, clocks = "k" if "t" in (*keywords, *parts) else "t", {"t", "k", "time"} - {*keywords, *parts}

        def advance(problem: Problem, *state: Array, **parameters: Any) -> Array:
            now = parameters.pop(clock)
            views, key = memory(advance, _Views), (id(problem), *map(id, parameters.values()))
            if key not in views:
                views[key] = vars(plain_samples(problem, constants(parameters))), 0 * state[0], (problem, parameters)
            offered, zero, _ = views[key]
            s = Plain(**offered).at_step(int(float(now)) * self.discrete)
            vars(s).update(zip(parts, [part.copy() for part in state], strict=True))  # it may work in place
            vars(s).update({name: getattr(s, name)[0] for name in numbers()})
            vars(s).update(dict.fromkeys(clocks, now), solution=s.solution.copy())
            result = function(s)
            if s._offers and s._offers.assumed:
                raise UsageError("s.assume belongs in the claim's own function", line_of(function))
            result = result if type(result) is dict or isinstance(result, Mapping) else {"x": result}
            found = list(map(result.get, parts))
            if len(result) != len(parts) or not _NO_ARRAYS.isdisjoint(map(type, found)):
                raise MistakeError(function, f"must return dict({', '.join(f'{part}=…' for part in parts)})")
            return [part + zero for part in found]  # type: ignore[return-value]

        def begin(problem: Problem, points: Mapping[str, Array], parameters: Mapping[str, Any]) -> list[Array]:
            s = plain_samples(problem, constants(parameters))

            def first(start: Any) -> Array:
                if isinstance(start, str):
                    return points[start].copy()
                vars(s).update({name: x.copy() for name, x in points.items()}, solution=problem.solution.copy())
                return (start(s) if callable(start) else start) + 0 * points["x"]  # type: ignore[no-any-return]

            return list(map(first, ["x", *starts.values()]))

        def size(problem: Problem, *state: Array, L: Any, **_: Any) -> Any:
            if isinstance(problem, Composed):
                reach = 1 + lengths(problem.solution) + sum(map(lengths, state))
                return (1 + float(problem.lipschitz)) * reach + problem.steepness
            return gradient_step_size(problem, *state, alpha=1 / L if self.discrete else 1)

        kinds = [
            (("problem", *parts), inspect.Parameter.POSITIONAL_ONLY),
            ((*keywords, clock), inspect.Parameter.KEYWORD_ONLY),
        ]
        signature = [inspect.Parameter(word, kind) for words, kind in kinds for word in words]
        advance.__signature__ = inspect.Signature(signature)  # type: ignore[attr-defined]
        return Method(name, advance, self.discrete, size, begin=begin, clock=clock)


class Iteration(_Dynamics):
    """An iteration is a method for a long run.

    Its function gives each part's next value, and `s.k` counts the steps.
    """

    discrete, clock = True, "k"


class Flow(_Dynamics):
    """A flow is a differential equation. Its function gives each part's derivative, and `s.t` is the time, from 0."""

    discrete, clock = False, "t"


class Plain(SimpleNamespace):
    """This is an `s` whose oracles take and give plain arrays, or the symbols of a traced problem."""

    _offers: Offers | None = None

    def __getattr__(self, name: str) -> Any:
        if self._offers and name in self._offers.names:
            return self._offers.get(name)
        if name == "e" and "x" in vars(self):
            return self.x - self.solution
        raise AttributeError(f"s has no {name}", name=name, obj=self)

    def at_step(self, k: int) -> Plain:
        """Returns this `s`, whose calls of `error` now count as those of this step."""
        if self._offers:
            vars(self._offers.oracles).update(step=k, errors=0)
        return self


def plain_samples(problem: Any, numbers: Mapping[str, Any]) -> Plain:
    """Returns an `s` that has the solution, the oracles and the numbers, but no state."""
    numbers, is_symbolic = dict(numbers), hasattr(type(problem), "is_symbolic")
    problems, parameters = numbers.pop(OFFERING, (None, {}))
    names: dict[str, object] = {"t": 0, "k": 0, "time": 0, "solution": problem.solution.copy()}
    if problems:
        oracles = problem.oracles if is_symbolic else PlainOracles(problem, problems.name, parameters)
        names["_offers"] = Offers(problem.problems if is_symbolic else problems, oracles, parameters)
    for name, oracle in ORACLES.items():
        with suppress(AttributeError):
            if not problems or name in problems.offered or (name == "project" and problems.offered):
                names[name] = getattr(problem, name) if is_symbolic else oracle.plain(problem)
    return Plain(**{**names, **numbers})
