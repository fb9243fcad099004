"""Defines a method: a plain function, and what the suite must know to run it."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from generators.data import Data
from generators.numerics.batches import batched, lengths
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real
from methods.flows.trajectory import Trajectory


def signature(function: Callable[..., object]) -> inspect.Signature:
    """Returns a function's signature without evaluating annotations, which may name what is not imported."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)


class MistakeError(SolverError):
    """A user's function cannot be used as it is written. The message has its line, and the remedy."""

    def __init__(self, function: object, fault: str) -> None:
        code = getattr(function, "__code__", None)
        location = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
        super().__init__(f"the method's function{location} {fault}")


@dataclass(frozen=True, eq=False)
class Schedule(Data):
    """This is a parameter that varies with time. The method gets its current value."""

    def at(self, t: float) -> Real:
        raise NotImplementedError


@batched
def gradient_step_size(problem: Any, *state: Array, alpha: float = 1.0, **_: object) -> Real:
    """Returns the size of the terms of x − α∇f(x), or of x − αF(x), and of the rest of the state."""
    operator = problem.gradient if hasattr(problem, "gradient") else problem.operator
    reach = 1 + lengths(state[0]) + lengths(problem.solution)
    step = float(alpha) * (lengths(operator(state[0])) + float(problem.lipschitz) * reach)
    return reach + step + sum(map(lengths, state[1:]))


@dataclass(frozen=True, eq=False)
class Method:
    """This is a flow, whose function returns its highest derivative, or a step, whose function returns the next x.

    The function takes the problem, then the state (x and its derivatives, or x and earlier iterates), then its
    parameters by keyword. A keyword `t` gets the time, or the number of the step.
    """

    name: str
    function: Callable[..., Array]
    discrete: bool = False
    size: Callable[..., Any] = gradient_step_size
    """This takes the function's arguments, and gives the size of its terms before they cancel, as floats."""
    gain: Callable[[Mapping[str, Any]], Real] = lambda parameters: 1.0
    """This gives what the terms are multiplied by afterwards: 1/μ for a flow μẍ = ..., say."""
    integrator: Callable[..., Trajectory] | None = None
    """This follows a flow that needs other coordinates. It takes the process, the start and the times."""
    jacobian: Callable[..., Array] | None = None
    """This takes a flow's arguments, and gives its derivative by the whole state. That only steers the integrator,
    which otherwise spends an evaluation on each variable, several times at each kink."""
    begin: Callable[..., list[Array]] | None = None
    """This takes the problem, the points and the parameters, and gives the whole first state. The function then gives a
    derivative or a next value for every part."""
    rings: bool = False
    """This says that the flow can oscillate for hundreds of periods, so it gets a larger budget before it is
    coarsened.
    """
    compiled: tuple[str, ...] = ()
    """These are the modules of `methods/subproblems` that Numba must compile for the method or its claims."""
    clock: str = "t"
    """This is the keyword that gets the time, or the number of the step."""

    @cached_property
    def state(self) -> tuple[str, ...]:
        """Returns the names of the state's parts. Their number is the method's order."""
        parameters = signature(self.function).parameters.values()
        return tuple(p.name for p in parameters if p.kind is not p.KEYWORD_ONLY)[1:]

    @cached_property
    def keywords(self) -> tuple[str, ...]:
        parameters = signature(self.function).parameters.values()
        return tuple(p.name for p in parameters if p.kind is p.KEYWORD_ONLY)

    @property
    def signature(self) -> str:
        keywords = ("*", *self.keywords) if self.keywords else ()
        return f"f({', '.join(('problem', *self.state, *keywords))})"
