"""Sets out a checked proof as people write it: the inequalities, their multipliers and the squares that remain."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from lyapcheck.kernel.expressions import parsed, sides
from lyapcheck.kernel.scope import Json
from reports.record import Term, Written

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LEGEND = {"h": "s is a subgradient of h", "Q": "n is the outward normal that a step gives"}
_LETTERS = {"h": ("s", "h"), "Q": ("n", "")}


def number(value: Fraction | float) -> str:
    """Exactly if that is short, and otherwise cut to nine digits, with a mark."""
    value = Fraction(value)
    text = f"{float(value):.9g}"
    short = str(value) if value.denominator < 10**5 and len(str(value)) <= max(len(text), 4) else None
    return (short or text + "…" * (Fraction(text) != value)).replace("-", "−")


def combination(terms: Iterable[tuple[Fraction, str]], number: Callable[[Fraction], str] = number) -> str:
    signed = [f"{'−' if c < 0 else '+'} {'' if abs(c) == 1 else number(abs(c)) + ' '}{name}" for c, name in terms if c]
    return re.sub("^− ", "−", " ".join(signed).removeprefix("+ ")) or "0"


def _name(name: str) -> str:
    if numbered := re.fullmatch(r"([a-z])([0-9]+)", name):
        return numbered[1] + numbered[2].translate(_SUBSCRIPTS)
    return re.sub(r"^([gsfh])_(\w+)$", r"\1(\2)", name.replace("_star", "*")).replace("D2", "D²")


def _terms(node: ast.expr, letters: tuple[str, str]) -> list[tuple[Fraction, str]]:
    """Returns a formula as a sum of named things with their coefficients. A constant has the name ""."""
    match node:
        case ast.Constant(int(whole)):
            return [(Fraction(whole), "")]
        case ast.Name(name):
            return [(Fraction(1), _name(name))]
        case ast.Attribute(ast.Name(point), field):
            return [(Fraction(1), point if field == "x" else f"{letters[field == 'f']}({point})")]
        case ast.UnaryOp(ast.USub(), operand):
            return [(-c, name) for c, name in _terms(operand, letters)]
        case ast.BinOp(left, operation, right):
            a, b = _terms(left, letters), _terms(right, letters)
            if isinstance(operation, ast.MatMult):
                u, v = combination(a), combination(b)
                return [(Fraction(1), f"|{u}|²" if u == v else f"⟨{u}, {v}⟩")]
            if isinstance(operation, ast.Add | ast.Sub):
                return [*a, *((-c if isinstance(operation, ast.Sub) else c, name) for c, name in b)]
            if isinstance(operation, ast.Mult | ast.Div) and "" in (a[0][1], b[0][1]):
                (c, _), scaled = (b[0], a) if not b[0][1] else (a[0], b)
                scaled = scaled if len(scaled) == 1 else [(Fraction(1), f"({combination(scaled)})")]
                return [(scaled[0][0] * (1 / c if isinstance(operation, ast.Div) else c), scaled[0][1])]
    return [(Fraction(1), ast.unparse(node))]


def _formula(node: ast.expr, part: str = "") -> str:
    return combination(_terms(node, _LETTERS.get(part, ("g", "f"))))


def written(document: Json) -> list[Written]:
    """Returns each inequality's proof with its least factor."""
    goals = {line["goal"]: line for line in document["statement"] if "goal" in line}
    proofs = {line["prove"]: line["by"] for line in document["statement"][-1]["proof"] if "prove" in line}
    least = {line["inequality"]: name for name, line in reversed(goals.items())}
    return [_written(document, goals[name], proofs[name]) for name in goals if name in least.values()]


def _written(document: Json, goal: Json, proof: Json) -> Written:
    lines = {
        value: line for line in document["statement"] for value in list(line.values())[:1] if isinstance(value, str)
    }
    terms, rules, has_more = [], {}, False
    for term in proof[1:] if proof[0] == "sum" else [proof]:
        match term:
            case ["times", weight, ["square", vector]]:
                words, formula = "", f"|{_formula(parsed(vector))}|²"
            case ["times", weight, ["axiom", words, *points]]:
                axiom = lines[words]
                at = zip(axiom["at"], points, strict=True)
                formula = ", ".join(f"{name} = {_formula(parsed(lines[point]['fields']['x']))}" for name, point in at)
                left, _, right = (
                    side if isinstance(side, str) else _formula(side, axiom["at"].get("a", ""))
                    for side in sides(axiom["states"])
                )
                rules[words] = Term(multiplier="", words=words, formula=f"{left} ≤ {right}")
            case ["times", weight, str(words)]:
                formula = ""
            case _:
                has_more = True
                continue
        terms.append(
            Term(
                multiplier=_formula(parsed(weight))
                if not re.fullmatch("[0-9]+(/[0-9]+)?", weight)
                else number(Fraction(weight)),
                words=words,
                formula=formula,
            )
        )
    values = "".join(f", {name} = {value:g}" for name, value in document.get("parameters", {}).items())
    rhs = "rhs" if goal["factor"] == "1" else f"{number(Fraction(goal['factor']))}·rhs"
    parts = [line for line in lines.values() if "part" in line]
    legend = [
        _LEGEND.get(line["part"]) or "g is " + line["words"].partition(" g is ")[2].partition("(x)")[0]
        for line in parts
    ]
    remainder = ["and further squares, which take up what these leave."] * has_more
    if any("…" in term["formula"] + term["multiplier"] for term in terms):
        remainder.append("The proof's file has the numbers in full.")
    scope = document.get("scope", " and for L = 1")
    return Written(
        label=goal["inequality"],
        title=f"“{goal['inequality']}”{values}: lhs ≤ {rhs}, in any dimension{scope}.",
        legend=f"Points are numbered as the code reaches them; {'; '.join(legend)}.",
        rules=list(rules.values()),
        total=f"{rhs} − lhs" if not goal["squared"] else "rhs² − lhs²" if rhs == "rhs" else f"({rhs})² − lhs²",
        terms=terms,
        remainder=" ".join(remainder),
    )
