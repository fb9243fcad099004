"""Builds expressions in vectors from traced numbers, which NumPy has computed coordinate by coordinate."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from generators.numerics.precise import Precise, precise
from lyapcheck.explaining.traced import Step, Traced, key

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree is an expression. Its `op` is an operation of `Traced`, or "number", "tuple" or "dot"."""

    op: str
    parts: tuple[Tree, ...] = ()
    width: int = 1
    """This is the length of a vector, or 1 for a number, which beside a vector stands for each coordinate."""
    value: Any = None
    """This is the value of a number. For a name, it is the step and the index of the first entry."""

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
        """Tells whether no vector in the expression is spelt out by its coordinates."""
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


def constant(number: Any) -> Tree:
    return Tree("number", value=Precise(number))


def combined(op: str, a: Tree, b: Tree) -> Tree:
    """Applies a binary operation, and drops the zeros and ones that a general formula leaves in a small case."""
    if op in ARITHMETIC and a.op == b.op == "number":
        return constant(ARITHMETIC[op](a.value, b.value))
    if (op in "+-" and b.equals(0)) or (op in "*/^" and b.equals(1)) or (op in "*/" and a.equals(0)):
        return a
    if (op == "+" and a.equals(0)) or (op == "*" and (a.equals(1) or b.equals(0))):
        return b
    if op == "-" and a.equals(0):
        return negated(b)
    if op == "-" == b.op and b.parts[0] is a:
        return b.parts[1]
    if op in "+-" and (b.op == "neg" or (b.op == "number" and b.value < 0)):
        return combined("-" if op == "+" else "+", a, negated(b))
    if op == "+" and a.op == "neg" and b.op == "name":
        return combined("-", b, a.parts[0])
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
    """A builder turns traced numbers into expressions, in which each of its `steps` appears by its name."""

    steps: dict[tuple[object, ...], Step] = field(default_factory=dict)
    """This gives the step that stands for an expression, by the keys of its entries."""
    longest: float = math.inf
    """A part with more names and numbers than this becomes a new step."""
    _done: dict[tuple[object, ...], Tree] = field(default_factory=dict)

    def __call__(self, numbers: Sequence[Precise]) -> Tree:
        """Returns the expression of a number or a vector. Only its parts are replaced by names."""
        keys = tuple(map(key, numbers))
        if keys not in self._done:
            self._done[keys] = self(numbers[:1]) if len(keys) > 1 and len({*keys}) == 1 else self._built(numbers)
        return self._done[keys]

    def part(self, numbers: Sequence[Precise]) -> Tree:
        """Returns the expression of an operand, or its name if it has one or is long enough to need one."""
        numbers = numbers[:1] if len({*map(key, numbers)}) == 1 else numbers
        tree, keys = self(numbers), tuple(map(key, numbers))
        if tree.size > self.longest and keys not in self.steps:
            self.steps[keys] = Step("derived", "", precise(numbers), values=precise(numbers))
        if keys not in self.steps or not tree.parts or tree.is_constant:
            return tree
        return self._done.setdefault((self.steps[keys],), Tree("name", width=len(keys), value=(self.steps[keys], 0)))

    def _built(self, numbers: Sequence[Precise]) -> Tree:
        traced, width = [number for number in numbers if isinstance(number, Traced)], len(numbers)
        op = traced[0].op if len(traced) == width and len({number.op for number in traced}) == 1 else None
        if op == "name":
            step, first = traced[0].args
            if step.is_inline:
                return self(list(step.source.flat))
            if [number.args for number in traced] == [(step, first + k) for k in range(width)]:
                return Tree("name", width=width, value=(step, first))
        elif op and (width == 1 or op in (*ARITHMETIC, "neg")):
            if width == 1 and (product := self._scalar_product(traced[0])):
                return product
            parts = [self.part(column) for column in zip(*(number.args for number in traced), strict=True)]
            return combined(op, *parts) if len(parts) == 2 else _applied(op, parts[0])
        return constant(numbers[0]) if width == 1 else Tree("tuple", tuple(self.part([n]) for n in numbers), width)

    def _scalar_product(self, number: Any) -> Tree | None:
        terms: list[Any] = []
        while isinstance(number, Traced) and number.op == "+":
            number, last = number.args
            terms.insert(0, last)
        if not terms or not all(isinstance(term, Traced) and term.op == "*" for term in (number, *terms)):
            return None
        a, b = (self.part(column) for column in zip(*(term.args for term in (number, *terms)), strict=True))
        return Tree("dot", (a, b)) if a.is_whole and b.is_whole and a.width == b.width > 1 else None


def _applied(op: str, a: Tree) -> Tree:
    if op == "sqrt" and a.op == "^" and a.parts[1].equals(2):
        return Tree("abs", a.parts[:1])
    if op == "neg":
        return negated(a)
    return constant(abs(a.value) if op == "abs" else getattr(a.value, op)()) if a.op == "number" else Tree(op, (a,))
