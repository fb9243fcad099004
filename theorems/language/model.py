"""The vocabulary of a paper's `model.py`, which declares the classes that its proofs may draw axioms from.

A model is trusted, and the tests check its axioms on drawn instances. A certificate is not: it can only cite them.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar

from methods.flows.method import Method
from theorems.language.inequality import Inequality

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Function(NamedTuple):
    """An unknown function, or a constant. A name that ends in `_i` has a value for each constraint."""

    name: str
    gives: Literal["number", "vector"] = "number"
    words: str = ""
    is_linear: bool = False
    derivative: str | None = None
    """In the kernel's notation, how fast it changes as its argument z moves at the velocity dz."""


@dataclass(frozen=True, eq=False)
class Axiom:
    """An inequality that holds for any values of its variables. To call it is to cite it."""

    states: Callable[..., Inequality]
    at: Mapping[str, str]
    """The sort of each variable: "vector", "number", or the part that it is a point of."""

    def __call__(self, s: Any, *arguments: Any) -> Cited:
        return Cited(self, s, arguments)

    def only(self, **at: str) -> Axiom:
        """Returns the same axiom for fewer values."""
        return replace(self, at=at)


class Cited(NamedTuple):
    axiom: Axiom
    s: Any
    arguments: Sequence[Any]

    @property
    def inequality(self) -> Inequality:
        return self.axiom.states(self.s, *self.arguments)


def axiom(**at: str) -> Callable[[Callable[..., Inequality]], Axiom]:
    """Makes an axiom of a function of `s` and of variables of these sorts."""
    return lambda states: Axiom(states, at)


@dataclass(frozen=True, eq=False)
class Declared:
    """A part of a problem with its class, or a further property of one."""

    name: str
    words: str
    axioms: Sequence[Axiom] = ()
    given: Callable[[Any], object] = lambda s: None
    """Supposes what the class says of its constants and of x*, with `s.suppose` and `s.point`."""


@dataclass(frozen=True, eq=False)
class Model:
    classes: Sequence[Declared]
    """Those that every claim has."""
    meanings: Mapping[str, Declared]
    """By its text, what a hypothesis says, where its test is not algebra."""
    constants: Mapping[str, Function]
    """The attributes of `s.problem`."""
    oracles: Mapping[str, Callable[..., Any]]
    results: Mapping[Method, Callable[..., Any]] = field(default_factory=dict)
    """For a method that calls a solver: a function of `s`, the state and the parameters, which supposes its result."""
    per_constraint: Sequence[str] = ()
    """The drawn vectors that have an entry for each constraint."""


def on_symbols(stand_in: Callable[..., Any]) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Declares what a helper that computes in numbers is on symbols. Its first argument is `s`, or the problem."""

    def declare(helper: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @functools.wraps(helper)
        def either(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            is_symbolic = getattr(type(arguments[0]), "is_symbolic", False)
            result: Result = (stand_in if is_symbolic else helper)(*arguments, **keywords)
            return result

        return either

    return declare


def unknown(function: Function) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Declares a helper to be, on symbols, an unknown function of its other arguments."""
    return on_symbols(lambda s, *arguments: s.call(function, *arguments))
