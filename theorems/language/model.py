"""Defines the terms in which a paper's `model.py` declares the classes that its proofs may draw axioms from.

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
    """This is an unknown function, or a constant. A name that ends in `_i` has a value for each constraint."""

    name: str
    gives: Literal["number", "vector"] = "number"
    words: str = ""
    is_linear: bool = False
    derivative: str | None = None
    """This says, in the kernel's notation, how fast the function changes as its argument z moves at the velocity dz."""


@dataclass(frozen=True, eq=False)
class Axiom:
    """This is an inequality that holds for any values of its variables. To call it is to cite it."""

    states: Callable[..., Inequality]
    at: Mapping[str, str]
    """This gives the sort of each variable: "vector", "number", or the part that it is a point of."""

    def __call__(self, s: Any, *arguments: Any) -> Cited:
        return Cited(self, s, arguments)

    def only(self, **at: str) -> Axiom:
        """Returns the same axiom, restricted to fewer values of its variables."""
        return replace(self, at=at)


class Cited(NamedTuple):
    """A citation is an axiom applied to some arguments, as a term of a proof."""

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
    """This declares a part of a problem with its class, or a further property of one."""

    name: str
    words: str
    axioms: Sequence[Axiom] = ()
    given: Callable[[Any], object] = lambda s: None
    """This supposes what the class says of its constants and of x*, with `s.suppose` and `s.point`."""


@dataclass(frozen=True, eq=False)
class Model:
    """A model declares a paper's classes, constants and oracles on symbols, for its proofs to use."""

    classes: Sequence[Declared]
    """These are the declared classes that every claim of the paper has."""
    meanings: Mapping[str, Declared]
    """This gives, by a hypothesis's text, what it says on symbols, where its test is not algebra."""
    constants: Mapping[str, Function]
    """These are the attributes of `s.problem`."""
    oracles: Mapping[str, Callable[..., Any]]
    results: Mapping[Method, Callable[..., Any]] = field(default_factory=dict)
    """This gives, for each method that calls a solver, a function of `s`, the state and the parameters, which
    supposes the method's result.
    """
    per_constraint: Sequence[str] = ()
    """These are the drawn vectors that have an entry for each constraint."""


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
