"""Sets out a checked proof as people write it: the inequalities, their multipliers and the squares that remain."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from lyapcheck.explaining.notation import below
from lyapcheck.kernel.expressions import parsed, sides
from lyapcheck.kernel.scope import Json
from lyapcheck.proving.symbols import ProofNotation
from reports.record import Term, Written

Terms = list[tuple[Fraction, str]]

_LEGEND = {"h": "s is a subgradient of h", "Q": "n is the outward normal that a step gives"}
_LETTERS = {"h": {"g": "s", "f": "h"}, "Q": {"g": "n"}}
_ZERO = "0*x_star"


def number(value: Fraction | float) -> str:
    """Writes a number exactly if that is short, and otherwise to nine digits, followed by dots."""
    value = Fraction(value)
    text = f"{float(value):.9g}"
    short = str(value) if value.denominator < 10**5 and len(str(value)) <= max(len(text), 4) else None
    return (short or text + "…" * (Fraction(text) != value)).replace("-", "−")


def combination(terms: Iterable[tuple[Fraction, str]], number: Callable[[Fraction], str] = number) -> str:
    """Writes a sum of named things with their coefficients. A constant term has an empty name."""
    sized = ((c, name if abs(c) == 1 and name else f"{number(abs(c))} {name}".rstrip()) for c, name in terms if c)
    signed = [f"{'−' if c < 0 else '+'} {text}" for c, text in sized]
    return re.sub("^− ", "−", " ".join(signed).removeprefix("+ ")) or "0"


def _name(name: str) -> str:
    if numbered := re.fullmatch(r"([a-z]|error)([0-9]+)", name):
        return numbered[1] + below(numbered[2])
    if block := re.fullmatch(r"v([0-9]+)_block([0-9]+)", name):
        return f"U{below(block[2])}(v{below(block[1])})"
    return re.sub(r"^([gsfh])_(\w+)$", r"\1(\2)", name.replace("_star", "*")).replace("D2", "D²")


@dataclass
class _Statement:
    """This writes the formulas of one proof's statement, and notes which names they use."""

    lines: list[Json]
    used: set[str] = field(default_factory=set)

    @cached_property
    def by_name(self) -> dict[str, Json]:
        return {name: line for line in self.lines if isinstance(name := next(iter(line.values())), str)}

    @cached_property
    def symbols(self) -> ProofNotation:
        return ProofNotation(self.lines)

    @cached_property
    def _answers(self) -> dict[str, tuple[str, str]]:
        """Returns the function and the point of each unknown that an oracle of a named part has given."""
        found, counts = dict[str, tuple[str, str]](), Counter[tuple[str, str]]()
        for line in (line for line in self.lines if "point" in line and line["of"] in self.symbols.parts):
            x, functions = line["fields"]["x"], self.symbols.parts[line["of"]].functions
            for key, unknown in line["fields"].items():
                if (
                    key in "fgr"
                    and key in functions
                    and unknown.isidentifier()
                    and unknown not in found
                    and not self._is_point(unknown)
                ):
                    found[unknown] = (functions[key] + "′" * counts[functions[key], x], x)
                    counts[functions[key], x] += 1
        return found

    def _is_point(self, name: str) -> bool:
        return name == "x_star" or "let" in self.by_name.get(name, {}) or bool(re.fullmatch(r"x\d+_*", name))

    @cached_property
    def _own_names(self) -> dict[str, str]:
        """Returns the symbols of the other names. The kernel tells equal names apart by trailing underscores."""
        found, counts = dict[str, str](), Counter[str]()
        for line in self.lines:
            name = next((line[key] for key in ("vectors", "numbers", "let", "least") if key in line), None)
            if name and line.get("be") != _ZERO and name not in self._answers:
                stem = "m" if "least" in line else _name(name.rstrip("_"))
                found[name] = stem + (below(counts[stem] + 1) if "least" in line else "′" * counts[stem])
                counts[stem] += 1
        return found

    def name(self, name: str) -> str:
        self.used.add(name)
        if name in self._answers:
            return f"{self._answers[name][0]}({self.formula(self._answers[name][1])})"
        return "0" if self.by_name.get(name, {}).get("be") == _ZERO else self._own_names.get(name) or _name(name)

    def _terms(self, node: ast.expr, fields: Mapping[str, str]) -> Terms:
        """Returns a formula as a sum of named things with their coefficients. `fields` names those such as a.g."""
        match node:
            case ast.Constant(int(whole)):
                return [(Fraction(whole), "")]
            case ast.Name(name):
                return [(Fraction(1), self.name(name))]
            case ast.Attribute(ast.Name(point), key):
                return [(Fraction(1), point if key == "x" else f"{fields.get(f'{point}.{key}', key)}({point})")]
            case ast.UnaryOp(ast.USub(), operand):
                return [(-c, name) for c, name in self._terms(operand, fields)]
            case ast.BinOp(left, operation, right):
                if terms := _combined(self._terms(left, fields), operation, self._terms(right, fields)):
                    return terms
        return [(Fraction(1), ast.unparse(node))]

    def formula(self, text: str) -> str:
        return combination(self._terms(parsed(text), {}))

    def rule(self, line: Json) -> str:
        """Writes an axiom or a hypothesis."""
        at = line.get("at", {})
        fields = {f"{point}.{key}": f for point, part in at.items() for key, f in _LETTERS.get(part, {}).items()}
        fields |= self.symbols.of_axiom(line) if at else {}
        left, _, right = (
            side if isinstance(side, str) else combination(self._terms(side, fields)) for side in sides(line["states"])
        )
        return f"{left} {'=' if '==' in line['states'] else '≤'} {right}"

    def definitions(self) -> list[str]:
        """Returns the definitions of the names that were used. A plain loop's points need none."""
        found = []
        for line in reversed(self.lines):
            if (name := line.get("let") or line.get("least")) not in self.used or line.get("be") == _ZERO:
                continue
            if "least" in line:
                found.append(f"{self.name(name)} = min({', '.join(map(self.formula, line['of']))})")
            elif self.symbols.parts or "block 0" in self.by_name or name[0] != "x":
                found.append(f"{self.name(name)} = {self.formula(line['be'])}")
        return found[::-1]

    def legend(self, used: list[str]) -> Iterator[str]:
        """Yields the clauses that explain the symbols of the parts."""
        yield from self.symbols.legend(used)
        for line in (line for line in self.lines if "part" in line and line["part"] not in self.symbols.parts):
            if line["part"] == "block 0":
                yield "Uᵢ(vⱼ) is block i of the jth vector that the code splits into blocks"
            elif not line["part"].startswith("block "):
                yield _LEGEND.get(line["part"]) or "g is " + line["words"].partition(" g is ")[2].partition("(x)")[0]


def _combined(a: Terms, operation: ast.operator, b: Terms) -> Terms | None:
    if isinstance(operation, ast.MatMult):
        u, v = combination(a), combination(b)
        return [(Fraction("0" not in (u, v)), f"|{u}|²" if u == v else f"⟨{u}, {v}⟩")]
    if isinstance(operation, ast.Add | ast.Sub):
        return [*a, *((-c if isinstance(operation, ast.Sub) else c, name) for c, name in b)]
    constants = [not any(name for _, name in side) for side in (a, b)]
    if not (isinstance(operation, ast.Mult) and any(constants)) and not (
        isinstance(operation, ast.Div) and constants[1]
    ):
        return None
    factor, scaled = (b, a) if constants[1] else (a, b)
    c = sum((c for c, _ in factor), Fraction(0))
    ((own, name),) = scaled if len(scaled) == 1 else [(Fraction(1), f"({combination(scaled)})")]
    return [(own * (1 / c if isinstance(operation, ast.Div) else c), name)]


def written(document: Json) -> list[Written]:
    """Returns each inequality's proof with its least factor."""
    goals = {line["goal"]: line for line in document["statement"] if "goal" in line}
    proofs = {line["prove"]: line["by"] for line in document["statement"][-1]["proof"] if "prove" in line}
    least = {line["inequality"]: name for name, line in reversed(goals.items())}
    return [_written(document, goals[name], proofs[name]) for name in goals if name in least.values()]


def _term(statement: _Statement, fact: Json) -> tuple[str, str, Json]:
    """Returns the words and the formula of one summand, and the line of the condition that it cites."""
    lines = statement.by_name
    match fact:
        case ["square", "1"]:
            return "", "1", None
        case ["square", vector]:
            return "", f"|{statement.formula(vector)}|²", None
        case ["axiom", words, *points]:
            at = zip(lines[words]["at"], points, strict=True)
            formula = ", ".join(f"{name} = {statement.formula(lines[point]['fields']['x'])}" for name, point in at)
            return statement.symbols.label(words), formula, lines[words]
    least, _, place = fact.rpartition(" ")
    if "least" in lines.get(least, {}):
        return "", f"({statement.formula(lines[least]['of'][int(place) - 1] + f' - {least}')})", None
    return fact, "", lines[fact] if "assume" in lines.get(fact, {}) else None


def _sides(document: Json, goal: Json) -> tuple[str, str]:
    """Returns the names of the two sides of what is proved. A worst case has a value, and perhaps a `per`."""
    factor = number(Fraction(goal["factor"]))
    if goal["inequality"] not in document.get("worst", {}):
        return "lhs", "rhs" if factor == "1" else f"{factor}·rhs"
    has_per = re.search("[A-Za-z]", goal["states"].partition("<=")[2])
    return "value", factor if not has_per else "per" if factor == "1" else f"{factor}·per"


def _written(document: Json, goal: Json, proof: Json) -> Written:
    statement, terms, cited, has_more = _Statement(document["statement"]), [], dict[str, Json](), False
    for summand in proof[1:] if proof[0] == "sum" else [proof]:
        match summand:
            case ["times", weight, ["square" | "axiom", *_] | str() as fact]:
                words, formula, line = _term(statement, fact)
                terms.append(Term(multiplier=statement.formula(weight), words=words, formula=formula))
                cited |= {words: line} if line else {}
            case _:
                has_more = True
    rules = [Term(multiplier="", words=words, formula=statement.rule(line)) for words, line in cited.items()]
    values = "".join(f", {name} = {value:g}" for name, value in document.get("parameters", {}).items())
    legend = statement.legend([part for line in cited.values() for part in line.get("at", {}).values()])
    remainder = ["and further squares, which take up what these leave."] * has_more
    if any(term["multiplier"].startswith("−") for term in terms):
        remainder.append("Only an equation has a negative multiplier.")
    if any("…" in term["formula"] + term["multiplier"] for term in terms):
        remainder.append("The proof's file has the numbers in full.")
    scope, (lhs, rhs) = document.get("scope", " and for L = 1"), _sides(document, goal)
    squared = f"{rhs}²" if rhs.isalpha() else f"({rhs})²"
    return Written(
        label=goal["inequality"],
        title=f"“{goal['inequality']}”{values}: {lhs} ≤ {rhs}, in any dimension{scope}.",
        legend="; ".join(["Points are numbered as the code reaches them", *legend]) + ".",
        setting=statement.definitions(),
        rules=rules,
        total=f"{squared} − {lhs}²" if goal["squared"] else f"{rhs} − {lhs}",
        terms=terms,
        remainder=" ".join(remainder),
    )
