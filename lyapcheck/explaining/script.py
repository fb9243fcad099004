"""Writes an exact calculation as a Python script that needs only the standard library."""

from __future__ import annotations

import keyword
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from generators.numerics.precise import Precise
from lyapcheck.explaining.calculation import Calculation
from lyapcheck.explaining.expressions import Tree, constant
from lyapcheck.explaining.notation import numeral
from lyapcheck.explaining.polynomials import Expander, NotPolynomialError
from lyapcheck.explaining.traced import Branch, Step, Traced, key

_HELPERS = {
    "Vector(": '''class Vector(tuple):
    """Its arithmetic goes by coordinates, and @ is the scalar product."""

    def each(self, other, operation):
        others = other if isinstance(other, tuple) else [other] * len(self)
        return Vector(operation(F(a), b) for a, b in zip(self, others))

    def __add__(self, other): return self.each(other, lambda a, b: a + b)
    def __sub__(self, other): return self.each(other, lambda a, b: a - b)
    def __mul__(self, other): return self.each(other, lambda a, b: a * b)
    def __truediv__(self, other): return self.each(other, lambda a, b: a / b)
    def __rtruediv__(self, other): return self.each(other, lambda a, b: b / a)
    def __rsub__(self, other): return -self + other
    def __neg__(self): return self * -1
    def __matmul__(self, other): return sum(self * other)
    __radd__, __rmul__ = __add__, __mul__''',
    "sqrt(": """def sqrt(square):
    root = F(math.isqrt(square.numerator), math.isqrt(square.denominator))
    assert root * root == square
    return root""",
    "exactly(": """def exactly(function, argument):
    assert argument in (0, 1) and function(argument) in (0, 1)
    return F(function(argument))""",
}
_WORDS = {"∇²": "hessian_", "∇": "grad_", "π": "project", "*": "_star", "⁺": "_next", "⁻": "_previous", "ℓ": "ell"}
_WORDS |= {"∂": "subgrad_", "ᵀ": "_T"}
_WORDS |= {"\u0307": "_dot", "\u0308": "_ddot", "′": "1", "″": "2", "‴": "3", "⁗": "4"}
_TAKEN = {"F", "Vector", "sqrt", "exactly", "math", "abs", "sum", "zip", "len", "tuple", "print", "isinstance"}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "dot": 2, "neg": 3, "^": 4}
_RELATIONS = {"≤": "<=", "<": "<", "=": "=="}


@dataclass
class _Writer:
    calculation: Calculation
    names: dict[Step, str] = field(default_factory=dict)
    relations: dict[Step, list[str]] = field(default_factory=dict)

    def trees(self, step: Step) -> list[Tree]:
        """Returns a step's expression, and then both sides of each comparison that chose that expression."""
        if step.kind == "given":
            return [self.calculation.source(step)]
        branches = [branch for branch in step.branches if branch.left.exact and branch.right.exact]
        with suppress(NotPolynomialError):
            if step.kind == "oracle":
                return self._expanded(step)
        build = self.calculation.build.part
        compared = {(build([b.left]), b.relation, build([b.right])): None for b in branches}
        self.relations[step] = [relation for _, relation, _ in compared]
        source = self.calculation.source(step) if step.source.size else constant(0)
        return [source, *(side for a, _, b in compared for side in (a, b))]

    def _expanded(self, step: Step) -> list[Tree]:
        expand = Expander(step.args)
        entries = [expand.tree(expand(number)) for number in step.source.flat]
        exact = [b for b in (*step.branches, *expand.branches) if b.left.exact and b.right.exact]
        gaps = {(str(gap := expand.gap(b)), b.relation): (gap, b.relation) for b in exact}
        kept = [(gap, relation) for gap, relation in gaps.values() if not gap.is_constant()]
        self.relations[step] = [relation for _, relation in kept]
        whole = entries[0] if len(entries) == 1 else Tree("tuple", tuple(entries), len(entries))
        return [whole, *(side for gap, _ in kept for side in (expand.tree(gap), constant(0)))]

    def name(self, step: Step) -> str:
        if step not in self.names:
            name = step.label or (step.name.format(*map(self.name, step.args)) if step.args else step.name)
            name = unicodedata.normalize("NFD", name)
            for symbol, word in _WORDS.items():
                name = name.replace(symbol, word)
            name = re.sub("[Α-ω]", lambda c: unicodedata.name(c[0], "_").split()[-1].lower(), name)
            name = re.sub("[^A-Za-z0-9]+", "_", unicodedata.normalize("NFKC", name)).strip("_")[:40]
            name = name if name[:1].isalpha() and not keyword.iskeyword(name) else "y"
            taken, count = {*_TAKEN, *self.names.values()}, 1
            while (unique := name + f"_{count}" * (count > 1)) in taken:
                count += 1
            self.names[step] = unique
        return self.names[step]

    def code(self, tree: Tree, least: int = 0) -> str:
        a, b = [*tree.parts, tree, tree][:2]
        binding = _BINDING.get(tree.op, 5)
        match tree.op:
            case "number":
                text, binding = _literal(tree.value, is_alone=not least), 3 if tree.value < 0 and least else 5
            case "name":
                (step, first), last = tree.value, tree.value[1] + tree.width
                name = self.name(step)
                part = f"{name}[{first}]" if tree.width == 1 else f"Vector({name}[{first}:{last}])"
                text = name if tree.width == step.values.size else part
            case "tuple":
                text = f"Vector([{', '.join(map(self.code, tree.parts))}])"
            case "neg":
                text = f"-{self.code(a, 3)}"
            case "+" | "-" | "*" | "/" | "dot" | "^":
                sign = {"dot": "@", "^": "**"}.get(tree.op, tree.op)
                text = f"{self.code(a, binding + (tree.op in ('^', 'dot')))} {sign} {self.code(b, binding + 1)}"
            case "abs" | "sqrt":
                text = f"{tree.op}({self.code(a)})"
            case _:
                text = f"exactly(math.{tree.op.replace('arc', 'a')}, {self.code(a)})"
        return f"({text})" if binding < least else text

    def lines(self, step: Step, trees: Sequence[Tree]) -> list[str]:
        pairs = zip(trees[1::2], self.relations.get(step, ()), trees[2::2], strict=True)
        checks = [(a, relation, b) for a, relation, b in pairs if not (a.is_constant and b.is_constant)]
        lines = [f"assert {self.code(a, 1)} {relation} {self.code(b, 1)}" for a, relation, b in checks]
        if step.source.size:
            remarks = [step.about] * bool(step.about) + [f"= {numeral(step.values)}"] * (not trees[0].is_constant)
            lines.append(
                f"{self.name(step)} = {self.code(trees[0])}" + f"  # {_plain(' '.join(remarks))}" * bool(remarks)
            )
        return list(dict.fromkeys(lines))


def _literal(number: Precise, *, is_alone: bool) -> str:
    top, bottom = number.number.numerator, number.number.denominator
    return f"F({top}, {bottom})" if bottom > 1 else f"F({top})" if is_alone else str(top)


def _plain(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _assumed(calculation: Calculation) -> list[Branch]:
    """Returns the hypotheses of `s.assume`, coordinate by coordinate."""
    pairs = ((zip(lhs, rhs, strict=True), relation) for lhs, relation, rhs in calculation.assumed)
    return [Branch(a, _RELATIONS[relation], b) for entries, relation in pairs for a, b in entries]


def _chosen(calculation: Calculation) -> list[Branch]:
    """Returns the statement's own comparisons, such as a maximum's, that have put a number into a side."""
    stack: list[Any] = [side.source[0] for side in calculation.sides]
    seen = set[object]()
    while stack:
        if isinstance(number := stack.pop(), Traced) and number.key not in seen:
            seen.add(number.key)
            stack += number.args[0].source.flat if number.op == "name" else number.args
    return [branch for branch in calculation.tape.branches if {key(branch.left), key(branch.right)} & seen]


def script(calculation: Calculation, heading: Sequence[str]) -> str:
    """Returns the text of the script. The heading becomes comments, so that no user's text can run."""
    writer, relation = _Writer(calculation), calculation.finding.relation
    choices = Step("derived", "", np.zeros(0), branches=[*_assumed(calculation), *_chosen(calculation)])
    writer.names |= {side: side.name for side in calculation.sides}
    body = [line for step, trees in calculation.needed(writer.trees, [choices]) for line in writer.lines(step, trees)]
    body += ["", f"assert not left {_RELATIONS[relation]} right"]
    body += [f'print(f"The claim asks for {{left}} {_RELATIONS[relation]} {{right}}, which is false.")']
    helpers = [helper for name, helper in _HELPERS.items() if any(name in line for line in body)]
    imports = "import math\n" * any("math." in helper or "exactly" in helper for helper in helpers)
    notes = [*heading, "", "Each function is written for the piece of its domain that the assertions before it name."]
    notes += ["The Jacobian comes from differences, which are exact for this method."] * bool(calculation.spectrum)
    comments = [f"# {line}".rstrip() for text in notes for line in textwrap.wrap(_plain(text), 116) or [""]]
    opening = "\n".join(
        ["# A counterexample, in fractions.", "#", *comments, "", f"{imports}from fractions import Fraction as F"]
    )
    return "\n\n\n".join([opening, *helpers, "\n".join(body)]) + "\n"
