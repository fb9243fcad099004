"""Traced numbers as expressions in vectors. NumPy took the vectors apart, and this puts them together again."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from generators.numerics.precise import Precise, precise
from lyapcheck.explaining.traced import Step, Traced, key

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_OPERATIONS: dict[str, Any] = {**_ARITHMETIC, "^": operator.pow, "dot": np.dot, "neg": operator.neg, "abs": abs}


@dataclass(frozen=True, eq=False)
class Tree:
    """Besides the operations of `Traced`, `op` can be "number", "tuple" or "dot"."""

    op: str
    parts: tuple[Tree, ...] = ()
    width: int = 1
    """A vector's length. A number beside a vector stands for each coordinate."""
    value: Any = None
    """Of a number; or a name's step, with the place of its first entry."""

    @cached_property
    def size(self) -> int:
        if self.op == "dot" and self.parts[0] is self.parts[1]:
            return self.parts[0].size
        return 1 if self.is_constant else sum(part.size for part in self.parts) or 1

    @cached_property
    def is_constant(self) -> bool:
        return self.op == "number" or (self.op == "tuple" and all(part.is_constant for part in self.parts))

    @cached_property
    def is_whole(self) -> bool:
        """Whether no vector in it is spelt out by its coordinates."""
        return self.is_constant or (self.op != "tuple" and all(part.is_whole for part in self.parts))

    def equals(self, number: int) -> bool:
        return self.op == "number" and bool(self.value == number)

    def widened(self, width: int) -> Tree:
        return self if self.width == width else Tree("tuple", (self,) * width, width)


def steps_in(trees: Sequence[Tree]) -> Iterator[Step]:
    stack, seen = list(trees), set[Tree]()
    while stack:
        if (tree := stack.pop()) not in seen:
            seen.add(tree)
            stack += tree.parts
            if tree.op == "name":
                yield tree.value[0]


def evaluated(tree: Tree) -> Any:
    parts = [evaluated(part) for part in tree.parts]
    match tree.op:
        case "number":
            return tree.value
        case "name":
            entries = [Precise(number) for number in tree.value[0].values.flat[tree.value[1] :][: tree.width]]
            return entries[0] if tree.width == 1 else precise(entries)
        case "tuple":
            return precise(parts)
    operation = _OPERATIONS.get(tree.op)
    return operation(*parts) if operation else getattr(parts[0], tree.op)()


def constant(number: Any) -> Tree:
    return Tree("number", value=Precise(number))


def entry(number: Traced) -> Tree:
    return Tree("name", value=number.args)


def combined(op: str, a: Tree, b: Tree) -> Tree:
    """Without the zeros and ones that a general formula leaves in a small case."""
    if op in _ARITHMETIC and a.op == b.op == "number":
        return constant(_ARITHMETIC[op](a.value, b.value))
    if (op in "+-" and b.equals(0)) or (op in "*/^" and b.equals(1)) or (op in "*/" and a.equals(0)):
        return a
    if (op == "+" and a.equals(0)) or (op == "*" and (a.equals(1) or b.equals(0))):
        return b
    if op == "-" and a.equals(0):
        return negated(b)
    if op in "+-" and (b.op == "neg" or (b.op == "number" and b.value < 0)):
        return combined("-" if op == "+" else "+", a, negated(b))
    if op == "*":
        if b.op == "number" or b.width < a.width or (_is_parameter(b) and not _is_parameter(a) and a.op != "number"):
            a, b = b, a
        if a.equals(-1) or a.op == "neg":
            return negated(combined("*", negated(a), b))
        if a.width == 1 and (a is b or (b.op == "^" and b.parts[0] is a and b.parts[1].op == "number")):
            return Tree("^", (a, constant(2 if a is b else b.parts[1].value + 1)))
    return Tree(op, (a, b), max(a.width, b.width))


def _is_parameter(tree: Tree) -> bool:
    return bool(tree.value[0].is_constant) if tree.op == "name" else all(map(_is_parameter, tree.parts))


def negated(a: Tree) -> Tree:
    return constant(-a.value) if a.op == "number" else a.parts[0] if a.op == "neg" else Tree("neg", (a,), a.width)


@dataclass
class Builder:
    _done: dict[tuple[object, ...], Tree] = field(default_factory=dict)

    def __call__(self, numbers: Sequence[Precise]) -> Tree:
        keys = tuple(map(key, numbers))
        if len(numbers) > 1 and len({*keys}) == 1:
            return self(numbers[:1])
        if keys not in self._done:
            self._done[keys] = self._built(numbers)
        return self._done[keys]

    def _built(self, numbers: Sequence[Precise]) -> Tree:
        traced, width = [number for number in numbers if isinstance(number, Traced)], len(numbers)
        op = traced[0].op if len(traced) == width and len({number.op for number in traced}) == 1 else None
        if op == "name":
            step, first = traced[0].args
            if [number.args for number in traced] == [(step, first + k) for k in range(width)]:
                return Tree("name", width=width, value=(step, first))
        elif op and (width == 1 or op in (*_ARITHMETIC, "neg")):
            if width == 1 and (product := self._scalar_product(traced[0])):
                return product
            parts = [self(column) for column in zip(*(number.args for number in traced), strict=True)]
            return combined(op, *parts) if len(parts) == 2 else _applied(op, parts[0])
        return constant(numbers[0]) if width == 1 else Tree("tuple", tuple(self([n]) for n in numbers), width)

    def _scalar_product(self, number: Any) -> Tree | None:
        terms: list[Any] = []
        while isinstance(number, Traced) and number.op == "+":
            number, last = number.args
            terms.insert(0, last)
        if not terms or not all(isinstance(term, Traced) and term.op == "*" for term in (number, *terms)):
            return None
        a, b = (self(column) for column in zip(*(term.args for term in (number, *terms)), strict=True))
        return Tree("dot", (a, b)) if a.is_whole and b.is_whole and a.width == b.width > 1 else None


def _applied(op: str, a: Tree) -> Tree:
    if op == "sqrt" and a.op == "^" and a.parts[1].equals(2):
        return Tree("abs", a.parts[:1])
    applied = negated(a) if op == "neg" else Tree(op, (a,))
    return constant(evaluated(applied)) if a.op == "number" else applied
