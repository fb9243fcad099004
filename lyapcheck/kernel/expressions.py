"""Reads the formulas of a proof's file. They are written as in Python, with whole numbers only.

A formula has names, a point's fields such as `a.x`, the operators `+ - * / **`, `@` for the scalar product, and calls
of functions. It is evaluated with the operators of whatever values the names have.
"""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Protocol

from .algebra import INDEX, RejectedError

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.MatMult: operator.matmul}
_RELATIONS = {ast.Eq: "=", ast.LtE: "≥", ast.Lt: ">"}
_HIGHEST_POWER = 64
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*\b(?!\()")  # neither a field nor a function


@lru_cache(maxsize=4096)
def parsed(text: str) -> ast.expr:
    if "#" in text:
        raise RejectedError("a formula has a comment")
    return ast.parse(text, mode="eval").body


class Arithmetic(Protocol):
    """This supplies what the formulas need beyond the values' own operators."""

    def whole(self, number: int) -> Any: ...
    def divisor(self, value: Any) -> Any: ...
    def call(self, function: str, arguments: list[Any]) -> Any: ...


def evaluate(formula: str | ast.expr, names: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    """Returns the value of a formula."""

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(number) if type(number) is int:
                return arithmetic.whole(number)
            case ast.Name(name):
                return names[name]
            case ast.Attribute(ast.Name(point), field):
                return names[point][field]
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(base, ast.Pow(), ast.Constant(power)) if type(power) is int and power <= _HIGHEST_POWER:
                return value(base) ** power
            case ast.BinOp(left, ast.Div(), right):
                return value(left) / arithmetic.divisor(value(right))
            case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](value(left), value(right))
            case ast.Call(ast.Name(function), arguments, []):
                return arithmetic.call(function, list(map(value, arguments)))
        raise RejectedError(f"{ast.unparse(node)[:40]} is no formula")

    return value(parsed(formula) if isinstance(formula, str) else formula)


def sides(text: str) -> tuple[ast.expr, str, ast.expr]:
    """Returns the sides of `a <= b`, `a < b` or `a == b`, and between them the relation of b − a to 0."""
    match parsed(text):
        case ast.Compare(left, [relation], [right]) if type(relation) in _RELATIONS:
            return left, _RELATIONS[type(relation)], right
    raise RejectedError(f"{text[:40]} is no inequality")


def names_in(text: str) -> set[str]:
    """Returns the names of the values that a formula reads."""
    return set(_NAME.findall(ast.unparse(parsed(text))))


def substituted(text: str, formulas: Mapping[str, str]) -> str:
    """Returns a formula with some of its names replaced by other formulas."""
    bracketed = {name: f"({ast.unparse(parsed(formula))})" for name, formula in formulas.items()}
    return ast.unparse(parsed(_NAME.sub(lambda name: bracketed.get(name[0], name[0]), ast.unparse(parsed(text)))))


@lru_cache(maxsize=4096)
def speaks_of_i(formula: str | ast.AST) -> bool:
    """Returns whether a formula has a name in _i outside every sum. It then means nothing if there is no i."""
    match node := parsed(formula) if isinstance(formula, str) else formula:
        case ast.Name(name):
            return name.endswith(INDEX)
        case ast.Call(ast.Name("total")):
            return False
    return any(map(speaks_of_i, ast.iter_child_nodes(node)))
