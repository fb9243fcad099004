"""Writes the kernel's formulas as a paper would: with Unicode, and without terms 0 or factors 1."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Mapping
from functools import cache

from lyapcheck.kernel.expressions import parsed

_SUM, _PRODUCT, _ATOM = range(3)
_SUBSCRIPTS, _SUPERSCRIPTS = (str.maketrans("0123456789", digits) for digits in ("₀₁₂₃₄₅₆₇₈₉", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
_LETTERS = "alpha beta gamma delta epsilon theta kappa mu nu rho sigma tau psi Phi ell"
_GREEK = dict(zip(_LETTERS.split(), "αβγδεθκμνρστψΦℓ", strict=True))
_NAMES = _GREEK | {"df": "∇f", "dg": "∇g", "project": "π", "dV": "dV/dt", "D2": "D²", "total": "Σ"}
_RELATIONS = {ast.LtE: "≤", ast.Lt: "<", ast.Eq: "="}


def name(text: str) -> str:
    """Returns a name such as x_next, x0, x_star or g_i as x⁺, x₀, x* or gᵢ."""
    found = re.fullmatch(r"(.+?)([0-9]*)_*(_next|_star|_i|_T)?", text)
    if text in _NAMES or not found:
        return _NAMES.get(text, text)
    mark = {"_next": "⁺", "_star": "*", "_i": "ᵢ", "_T": "ᵀ"}.get(found[3], "")
    return _NAMES.get(found[1], found[1]) + found[2].translate(_SUBSCRIPTS) + mark


def formula(text: str, symbols: Mapping[str, str] = {}, call: Callable[[str], str] = str) -> str:
    """Returns a formula or an inequality.

    `symbols` renames functions, unknowns and the fields of points, such as a.g. `call` may abbreviate a function call.
    """
    return _Printer(symbols, call).printed(parsed(text))[0]


class _Printer:
    def __init__(self, symbols: Mapping[str, str], call: Callable[[str], str]) -> None:
        self.symbols, self.call, self.printed = symbols, call, cache(self._printed)

    def name(self, text: str) -> str:
        return self.symbols.get(text) or name(text)

    def within(self, node: ast.expr, binding: int) -> str:
        text, own = self.printed(node)
        return text if own >= binding else f"({text})"

    def _printed(self, node: ast.expr) -> tuple[str, int]:
        """Returns a text, and how tightly it binds."""
        match node:
            case ast.Compare(left, [relation], [right]):
                return f"{self.within(left, _SUM)} {_RELATIONS[type(relation)]} {self.within(right, _SUM)}", _SUM
            case ast.Attribute(ast.Name(point), field):
                function = self.symbols.get(f"{point}.{field}", field)
                return name(point) if field == "x" else f"{function}({name(point)})", _ATOM
            case ast.Call(ast.Name("sqrt"), [radicand]):
                return "√" + self.within(radicand, _ATOM), _ATOM
            case ast.Call(ast.Name("norm"), [vector]):
                return f"|{self.within(vector, _SUM)}|", _ATOM
            case ast.Call(ast.Name(function), arguments):
                listed = ", ".join(self.within(one, _SUM) for one in arguments)
                return self.call(f"{self.name(function)}({listed})"), _ATOM
            case ast.BinOp(a, ast.MatMult(), b):
                u, v = self.within(a, _SUM), self.within(b, _SUM)
                return "0" if "0" in (u, v) else f"|{u}|²" if u == v else f"⟨{u}, {v}⟩", _ATOM
            case ast.BinOp(ast.Call(ast.Name("sqrt"), [radicand]), ast.Pow(), ast.Constant(int(n))) if n % 2 == 0:
                return self.printed(ast.BinOp(radicand, ast.Pow(), ast.Constant(n // 2)))
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(n))):
                text = self.within(base, _ATOM)
                return (
                    self.printed(base)
                    if n == 1
                    else (text + str(n).translate(_SUPERSCRIPTS), _ATOM)
                    if n
                    else ("1", _ATOM)
                )
            case ast.BinOp(left, ast.Add() | ast.Sub() as operation, right):
                first = self.within(left, _SUM)
                second = self.within(right if isinstance(operation, ast.Add) else ast.UnaryOp(ast.USub(), right), _SUM)
                if "0" in (first, second):
                    return self.printed(left) if second == "0" else (second, _SUM)
                if first[0] == "−" != second[0] and isinstance(left, ast.UnaryOp):
                    return f"{second} − {first[1:]}", _SUM
                return f"{first} − {second[1:]}" if second[0] == "−" else f"{first} + {second}", _SUM
            case ast.BinOp() | ast.UnaryOp():
                return self._product(node)
        return self.name(node.id) if isinstance(node, ast.Name) else ast.unparse(node), _ATOM

    def _product(self, node: ast.expr) -> tuple[str, int]:
        above, below, sign = list[str](), list[str](), 1
        queue = [(node, above, below)]
        while queue:
            match queue.pop():
                case ast.UnaryOp(_, operand), upper, lower:
                    sign = -sign
                    queue.append((operand, upper, lower))
                case ast.BinOp(left, ast.Mult() | ast.Div() as operation, right), upper, lower:
                    sides = (upper, lower) if isinstance(operation, ast.Mult) else (lower, upper)
                    queue += [(right, *sides), (left, upper, lower)]
                case factor, upper, _:
                    upper.append(self.within(factor, _ATOM))
        if "0" in above:
            return "0", _ATOM
        for common in [one for one in below if one in above]:
            if common in above:
                above.remove(common)
                below.remove(common)
        numerator, denominator = (_joined(factors) for factors in (above, below))
        text = " ".join(numerator) or "1"
        text += f"/({' '.join(denominator)})" if denominator[1:] else "".join(f"/{one}" for one in denominator)
        is_single = len(numerator) <= 1 and not denominator and sign > 0
        return "−" * (sign < 0) + text, _ATOM if is_single else _PRODUCT if sign > 0 else _SUM


def _joined(factors: list[str]) -> list[str]:
    """Returns the factors with their whole numbers multiplied, and first."""
    whole = 1
    for factor in filter(re.compile("[0-9]+").fullmatch, factors):
        whole *= int(factor)
    return [str(whole)] * (whole != 1) + [one for one in factors if not re.fullmatch("[0-9]+", one)]
