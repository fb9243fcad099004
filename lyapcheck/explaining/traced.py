"""Defines exact numbers that remember how they were computed, so that a computation can be written out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from generators.numerics.precise import Array, Precise, precise

_DEEPEST = 60  # a deeper expression becomes a step, so that nothing recurses far


class Traced(Precise):
    """A traced number keeps its operation and operands. A step's entry has the `op` "name", the step and its index."""

    __slots__ = ("args", "depth", "is_constant", "key", "op", "tape")

    def __init__(self, value: Precise, op: str, args: tuple[Any, ...], tape: StepTape) -> None:
        self.number, self.op, self.args, self.tape = value.number, op, args, tape
        operands = () if op == "name" else args
        self.depth: int = 1 + max((a.depth for a in operands if isinstance(a, Traced)), default=0)
        self.is_constant: bool = (
            args[0].is_constant if op == "name" else all(a.is_constant for a in args if isinstance(a, Traced))
        )
        self.key: int = tape.keys.setdefault((op, *(map(key, operands) if operands else args)), len(tape.keys))

    def _gives(self, value: Any, op: str, *args: Any) -> Any:
        if value is NotImplemented:
            return value
        operands = (a if isinstance(a, Precise) else Precise(a) for a in args)
        made = Traced(value, op, tuple(self.tape.names.get(key(a), a) for a in operands), self.tape)
        return self.tape.derived([made]).values[0] if made.depth > _DEEPEST else made

    def __pow__(self, power: Any) -> Any:
        value = Precise(self) ** power
        return self._gives(value, "sqrt", self) if 2 * Precise(power) == 1 else self._gives(value, "^", self, power)

    def __bool__(self) -> bool:
        return bool(self.number)

    __hash__ = Precise.__hash__


def key(number: Precise) -> object:
    """Returns a key that is equal for numbers that were computed in the same way."""
    return number.key if isinstance(number, Traced) else (number.number,)


def _traced(name: str, op: str) -> Callable[..., Any]:
    def method(self: Traced, *other: Any) -> Any:
        args = (*other, self) if name.startswith("__r") else (self, *other)
        return self._gives(getattr(Precise, name)(Precise(self), *other), op, *args)

    return method


def _compared(name: str, relation: str, opposite: str) -> Callable[..., Any]:
    def method(self: Traced, other: Any) -> Any:
        result = getattr(Precise, name)(self, other)
        if result is not NotImplemented:
            other = other if isinstance(other, Precise) else Precise(other)
            self.tape.branches.append(Branch(self, relation if result else opposite, other))
        return result

    return method


for _name, _op in {"add": "+", "sub": "-", "mul": "*", "truediv": "/"}.items():
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Traced, _method, _traced(_method, _op))
for _name, _op in {"__neg__": "neg", "__abs__": "abs", "__rpow__": "^"}.items():
    setattr(Traced, _name, _traced(_name, _op))
for _name in ("sqrt", "exp", "log", "log1p", "sin", "cos", "tan", "arcsin", "arctan", "tanh"):
    setattr(Traced, _name, _traced(_name, _name))
for _name, _relations in {"lt": ("<", ">="), "le": ("<=", ">"), "gt": (">", "<="), "ge": (">=", "<")}.items():
    setattr(Traced, f"__{_name}__", _compared(f"__{_name}__", *_relations))


def _bare(number: Any) -> Any:
    """Returns a step's entry without the 0 that was added to it, and any other number as it is."""
    is_sum = isinstance(number, Traced) and number.op == "+" and key(number.args[1]) == (0,)
    return number.args[0] if is_sum and getattr(number.args[0], "op", None) == "name" else number


class Branch(NamedTuple):
    """A branch is a comparison that the traced code made, in the direction in which it held."""

    left: Precise
    relation: str
    right: Precise


class Symbol(NamedTuple):
    """A symbol says how a calculation writes an oracle's result."""

    name: str
    """This has a {} for each argument."""
    about: str = ""
    is_defined: bool = False
    """This says that the calculation opens with a line that defines the oracle."""
    is_point: bool = False


@dataclass(eq=False)
class Step:
    """A step is a number, vector or matrix that has a line of its own in a calculation."""

    kind: Literal["given", "derived", "named", "oracle", "method", "solved"]
    """A statement has chosen the symbol of a step that is "named". One that is "solved" is shown with no formula."""
    name: str
    """This has a {} for each of `args`. A step whose name is empty gets a letter when it is written out."""
    source: Array
    args: Sequence[Step] = ()
    branches: Sequence[Branch] = ()
    about: str = ""
    is_point: bool = False
    is_defined: bool = False
    """This says that the calculation opens with a line that defines its oracle."""
    values: Array = field(default_factory=lambda: np.zeros(0))
    """These traced entries stand for the step in later steps."""
    label: str = ""
    """This is the name of the user's variable that held it."""

    @cached_property
    def is_constant(self) -> bool:
        """Tells whether it is a parameter, or is computed from parameters alone."""
        if self.kind == "given":
            return not self.source.shape
        return self.kind in ("derived", "named") and all(getattr(n, "is_constant", True) for n in self.source.flat)

    @property
    def is_inline(self) -> bool:
        """Tells whether it is an unnamed constant that is short enough to be written where it is used, as 1/L is."""
        is_unnamed = self.kind == "derived" and not self.name and not self.label and self.source.size == 1
        return is_unnamed and self.is_constant and getattr(self.source.flat[0], "depth", 0) <= 3


@dataclass
class StepTape:
    """A tape holds the steps of a calculation, in the order in which they were computed."""

    steps: list[Step] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)
    keys: dict[tuple[object, ...], int] = field(default_factory=dict)
    names: dict[object, Traced] = field(default_factory=dict)
    """An expression that has become a step is replaced by that step's entry, so that a loop's sums stay short."""
    assumed: list[Any] = field(default_factory=list)
    """These are the inequalities that the claim gave to `s.assume`."""
    first_run: int = 0
    """This is the number of steps after the first of the runs of a user's loop."""
    compared: list[Step] = field(default_factory=list)
    """These are the function values that a claim's only inequality read, of which a side may keep just the least."""
    _known: dict[tuple[object, ...], Step] = field(default_factory=dict)

    def add(self, step: Step) -> Step:
        """Records a step and returns it, or returns the same step if it was recorded before."""
        source = step.source = precise(step.source)
        identity = (step.name, *step.args, *([] if step.kind == "oracle" else map(key, source.flat)))
        if self._known.setdefault(identity, step) is step:
            entries = [Traced(entry, "name", (step, index), self) for index, entry in enumerate(source.flat)]
            step.values = np.array(entries, dtype=object).reshape(source.shape)
            self.steps.append(step)
            for number, entry in zip(source.flat, entries, strict=True):
                if step.kind == "derived" and isinstance(number, Traced) and number.op != "name":
                    self.names.setdefault(number.key, entry)
        return self._known[identity]

    def given(self, name: str, values: Any, about: str = "", *, is_point: bool = False) -> Any:
        plain: Any = np.frompyfunc(Precise, 1, 1)(values)
        return self.add(Step("given", name, plain, about=about, is_point=is_point)).values.copy()[()]

    def derived(self, values: Any) -> Step:
        """Returns the step that has these values, and records a new one if there is none."""
        first = (values := precise(np.frompyfunc(_bare, 1, 1)(values))).flat[0]
        step = first.args[0] if isinstance(first, Traced) and first.op == "name" else None
        is_whole = step and [*map(key, step.values.flat)] == [*map(key, values.flat)]
        return step if step and is_whole else self.add(Step("derived", "", values))

    @contextmanager
    def watching(self) -> Iterator[list[Branch]]:
        """Collects the comparisons that are made inside the block, apart from those outside it."""
        outer, self.branches = self.branches, []
        try:
            yield self.branches
        finally:
            self.branches = outer
