"""Reads a tape's formulas as rational functions, collects the facts about them, and writes results as formulas again.

Each vector and each value is an atom, measured from its counterpart at x*.
"""

from __future__ import annotations

import ast
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from lyapcheck.kernel import algebra
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.box import End, Interval
from lyapcheck.kernel.expressions import evaluate, names_in, parsed, sides, substituted
from lyapcheck.kernel.scope import SORTS, Json
from lyapcheck.lyapunov.scaling import Scaling
from lyapcheck.sdp.cones import Target, TooLargeError
from lyapcheck.sdp.ratios import (
    ATOMS,
    COEFFICIENTS,
    ONE,
    RING,
    ROOTS,
    Domain,
    Polynomial,
    Ratio,
    has_atoms,
    rational,
    variables,
)
from lyapcheck.symbolic.run_tape import RunTape


class FunctionCall(NamedTuple):
    """A function call holds its arguments, as rational functions and as texts, and its value."""

    function: str
    arguments: list[Ratio]
    texts: list[str]
    value: Ratio
    atom: int | None


@dataclass(eq=False)
class FormulaPoint:
    """A point of a part holds the formulas of its fields, such as x, the gradient g and the value f."""

    part: str
    fields: Mapping[str, str]
    name: str | None = None
    """This is the point's name on the tape. An oracle's point gets a name only if a proof uses the point."""
    oracle: tuple[str, list[str]] | None = None


@dataclass(frozen=True, eq=False)
class AppliedFact:
    """An applied fact is a fact on the tape, or an axiom applied to some points or formulas."""

    label: str
    at: Sequence[FormulaPoint | str] | None
    degree: Fraction
    is_near: bool = True
    """This says whether the points are neighbours, or one of them is x*. Most proofs need only such premises."""


class Conic(NamedTuple):
    """A conic is the radicand a²θ² + bθ + c of a sequence θ.

    Both θ and the root are rational in u = aθ + the root (Euler's substitution).
    """

    a: Fraction
    b: Fraction
    c: Fraction


class Reader(dict[str, Any]):
    """A reader maps the names on a tape to rational functions.

    `fixed` gives some coefficients, by their texts, a single value.
    """

    def __init__(self, tape: RunTape, scaling: Scaling, fixed: Mapping[str, Fraction | Conic] = {}) -> None:
        self.tape, self.scaling, self.fixed, self.domain = tape, scaling, fixed, Domain()
        self.texts, self.vectors, self.calls = dict[int, str](), set[int](), list[FunctionCall]()
        self._forms: dict[str, Ratio] = {}
        self._lets = {line["let"]: line["be"] for line in tape.lines if "let" in line}
        self.stated = {
            next(iter(line.values())): line["states"]
            for line in tape.lines
            if {"assume", "show", "invariant"} & line.keys()
        }
        self.stated |= {line["name"]: line["states"] for line in tape.lines if "if" in line}
        self.stated |= {
            line["next"]: tape.following(line["states"]) for line in tape.lines if {"invariant", "next"} <= line.keys()
        }
        for states in filter(self.is_coefficient, self.stated.values()):
            with suppress(RejectedError, TooLargeError):
                self._narrow(self.form(states), is_strict=sides(states)[1] == ">")

    def is_coefficient(self, text: str) -> bool:
        names = self.tape.scope.names
        if "error" in text and any(f"{one}(" in text for one in self.tape.declared):  # its arguments are all numbers
            return False
        return all(isinstance(names[one], algebra.Scalar) and one not in self.tape.linear for one in names_in(text))

    def _narrow(self, fact: Ratio, *, is_strict: bool) -> None:
        polynomial = self.domain.reduced(fact.above * (self.domain.oriented(fact.below) / fact.below))
        if polynomial.total_degree() == 1 and len(used := variables(polynomial)) == 1:
            slope, (index,) = polynomial.leading_coefficient(), used
            end = End(Fraction(str(RING.gen(index) - polynomial / slope)), is_strict)
            self.domain.box[index] = self.domain.box[index].narrowed(end, is_low=slope > 0)
        elif variables(polynomial) and -1 in self.domain.signs(polynomial):
            self.domain.constraints.append(polynomial)

    def _variable(self, kind: range, text: str, *, is_vector: bool = False) -> Ratio:
        if isinstance(fixed := self.fixed.get(text), Fraction):
            return Ratio(rational(fixed))
        if (index := next((k for k in kind if k not in self.texts), None)) is None:
            raise TooLargeError("it has too many points or parameters")
        self.texts[index] = text
        self.vectors |= {index} if is_vector else set()
        if kind is not ATOMS and self.is_coefficient(text):
            self.domain.box[index] = self.tape.scope.box.get(min(self.tape.value(text).names), Interval())
        if not fixed:
            return Ratio(RING.gen(index))
        (a, b, c), u, low = (
            map(rational, fixed),
            RING.gen(index),
            (self.domain.box[index].low or End(Fraction(0), False)).at,
        )
        least = math.sqrt(fixed.a**2 * low**2 + fixed.b * low + fixed.c) + fixed.a * low
        self.domain.box[index] = Interval(End(Fraction(math.floor(least)), False))
        return Ratio(u**2 - c, 2 * a * u + b)

    def __missing__(self, name: str) -> Ratio:
        tape = self.tape
        if name in self._lets:
            value = self.form(self._lets[name])
            for call in (call for call in self.calls if call.atom is not None and not call.value - value):
                self.texts[call.atom] = f"{name} - {tape.declared[call.function].base}"  # type: ignore[index]
        elif name == "L" and self.scaling.exists:
            value = Ratio(ONE)
        elif name in tape.points:
            value = self[tape.solution.text] + self._variable(ATOMS, f"{name} - {tape.solution.text}", is_vector=True)
        elif not self.is_coefficient(name):
            value = self._variable(ATOMS, name, is_vector=name not in tape.linear)
        else:
            value = (
                self._variable(COEFFICIENTS, f"sqrt({name})") ** 2
                if name in tape.rooted
                else self._variable(COEFFICIENTS, name)
            )
        return self.setdefault(name, value)  # type: ignore[no-any-return]

    def form(self, text: str) -> Ratio:
        """Returns the value of a formula, or the right side of an inequality less its left."""
        if text not in self._forms:
            self._register(node := parsed(text))
            if isinstance(node, ast.Compare):
                value = evaluate(node.comparators[0], self, self) - evaluate(node.left, self, self)
            else:
                value = evaluate(node, self, self)
            self._forms[text] = Ratio(self.domain.reduced(value.above), self.domain.reduced(value.below))
        return self._forms[text]

    def _register(self, node: ast.AST) -> None:
        """Evaluates a formula's calls, the innermost first, and records each with the texts of its arguments."""
        if isinstance(node, ast.Call):
            texts = [ast.unparse(one) for one in node.args]
            self.call(ast.unparse(node.func), list(map(self.form, texts)), texts)
        else:
            for child in ast.iter_child_nodes(node):
                self._register(child)

    def whole(self, number: int) -> Ratio:
        return Ratio(ONE * number)

    def divisor(self, value: Ratio) -> Ratio:
        if not value or has_atoms(value.above):
            raise TooLargeError("it divides by 0, or by a value")
        return value

    def call(self, function: str, arguments: list[Ratio], texts: Sequence[str] = ()) -> Ratio:
        if not self.tape.scope.functions.get(function, {}).get("linear"):
            return self._called(function, arguments, texts)
        (v,) = arguments  # a linear map is known by its values at the atoms
        terms = (
            Ratio(v.above.derivative(k), v.below) * self._called(function, [Ratio(RING.gen(k))], [self.texts[k]])
            for k in sorted(v.variables & self.vectors)
        )
        return sum(terms, Ratio(0 * ONE))

    def _called(self, function: str, arguments: list[Ratio], texts: Sequence[str]) -> Ratio:
        for known in self.calls:
            differences = ((a - b).above for a, b in zip(known.arguments, arguments, strict=True))
            if known.function == function and all(self.domain.reduced(one).is_zero() for one in differences):
                return known.value
        text, atom = f"{function}({', '.join(texts)})", None
        if function in ("sqrt", "norm"):
            value = self._root(arguments[0] ** (1 + (function == "norm")), text)
        elif function == "exp":
            value = self._variable(COEFFICIENTS, text)
        else:
            base, line = self.tape.declared[function].base, self.tape.scope.functions[function]
            base = None if text == base or (base or "0").startswith(("0", "-0")) else base
            origin = self.form(base) if base else Ratio(0 * ONE)
            new = self._variable(ATOMS, f"{text} - {base}" if base else text, is_vector=line["gives"] == "vector")
            value, (atom,) = origin + new, new.variables
        self.calls.append(FunctionCall(function, arguments, list(texts), value, atom))
        for other, formula in self.tape.scope.functions.get(function, {}).get("where", {}).items():
            there = self.form(substituted(formula, dict(zip(line["at"], texts, strict=True))))
            self.calls.append(FunctionCall(other, [value], [text], there, None))
        return value

    def _root(self, radicand: Ratio, text: str) -> Ratio:
        c, factors = radicand.factors()
        whole = Fraction(*map(math.isqrt, (abs(int(c.p)), int(c.q))))
        if rational(whole**2) == c and all(n % 2 == 0 and -1 not in self.domain.signs(one) for one, n in factors):
            return math.prod((Ratio(one) ** (n // 2) for one, n in factors), start=Ratio(rational(whole)))
        if not (radicand.below.is_one() or has_atoms(radicand.above)):
            raise TooLargeError("it takes the root of a quotient")
        (index,) = (root := self._variable(ROOTS, text)).variables
        self.domain.radicands[index] = radicand.above * radicand.below
        return root / Ratio(radicand.below)

    def target(self, base: Ratio, directions: Sequence[Ratio] = (), invariants: Iterable[str] = ()) -> Target:
        """Returns what is to be proved, with every fact about the calls and the points that have been read."""
        constants = (
            self.tape.scope.run.get("constants", self.keys()) & self.keys() & {*self.tape.points, *self.tape.linear}
        )
        supposed = (
            line["assume"] for line in self.tape.lines if "assume" in line and not self.is_coefficient(line["states"])
        )
        starts = self.tape.scope.run.get("constants", self.tape.scope.names.keys()) & {
            *self.tape.points,
            *self.tape.linear,
        }
        read = (k for k in supposed if (used := names_in(self.stated[k])) & constants or not used & starts)
        names = [*invariants, *read]
        facts = {
            AppliedFact(name, None, self.degree(self.stated[name])): self.form(self.stated[name]) for name in names
        }
        points = self._points(facts)
        for text in (text for point in points for text in point.fields.values() if self.tape.transposes):
            self.form(text)
        facts |= self._of_linear_maps()
        for line in self.tape.lines:
            if "axiom" in line and not set(line["at"].values()) & SORTS.keys():
                facts |= self._between(line, [point for point in points if point.part == line["at"]["a"]])
        distinct = {
            str(one.above / one.above.leading_coefficient() * (1 if one.above.leading_coefficient() > 0 else -1)): fact
            for fact, one in reversed(facts.items())
            if one
        }
        return Target(
            base,
            directions,
            {fact: one for fact, one in facts.items() if fact in distinct.values()},
            self.domain,
            frozenset(self.vectors),
        )

    def _points(self, facts: dict[AppliedFact, Ratio]) -> list[FormulaPoint]:
        """Returns the parts' points. An axiom about a function's arguments goes into `facts` at once."""
        points = []
        for line in self.tape.lines:
            if "point" in line and "stays" not in line and ("g" in line["fields"] or line["fields"]["x"] in self):
                points.append(FormulaPoint(line["of"], line["fields"], line["point"]))
            elif "stays" in line:
                pairs = ((line["stays"] + end, line["point"] + end) for end in ("", "_next"))
                points += [FormulaPoint("Q", {"x": x}, name) for x, name in pairs if x in self]
        seen = {(point.part, *map(self._key, point.fields.values())) for point in points}
        lines = [
            line
            for line in self.tape.lines
            if {"oracle", "axiom"} & line.keys() and set(line["at"].values()) & SORTS.keys()
        ]
        for call in self.calls:  # which grows meanwhile
            for line in lines:
                called = re.escape(f"{call.function}({', '.join(line['at'])})")
                if not re.search(rf"\b{called}", " ".join([line.get("states", ""), *line.get("fields", {}).values()])):
                    continue
                if call.function in {*self.tape.transposes, *(one for one, _ in self.tape.transposes.values())}:
                    continue
                if line.get("oracle") in self.tape.selections and self._has_slope(call, line):
                    continue
                formulas = dict(zip(line["at"], call.texts, strict=True))
                if "axiom" in line:
                    states = substituted(line["states"], formulas)
                    facts[AppliedFact(line["axiom"], call.texts, self.degree(states))] = self.form(states)
                    continue
                fields = {name: substituted(one, formulas) for name, one in line["fields"].items()}
                if (key := (line["of"], *map(self._key, fields.values()))) not in seen and (
                    line["of"],
                    key[1],
                ) != self._at_solution(line):
                    seen.add(key)
                    points.append(FormulaPoint(line["of"], fields, oracle=(line["oracle"], call.texts)))
        return points

    def _has_slope(self, call: FunctionCall, line: Json) -> bool:
        """Tells whether a call asks only for a value, at a point that another of the part's oracles gave."""
        others = {
            one["oracle"] for one in self.tape.lines if "oracle" in one and one["of"] == line["of"] and one is not line
        }
        is_given = any(one.function in others and not one.value - call.arguments[0] for one in self.calls)
        return is_given and self.tape.scope.functions[call.function]["gives"] == "number"

    def _of_linear_maps(self) -> Iterator[tuple[AppliedFact, Ratio]]:
        """Yields the adjoint equations at the atoms, and the bound on the norm at the atoms and their differences."""
        axioms = {line["axiom"]: line for line in self.tape.lines if "axiom" in line}
        for name, (back, label) in self.tape.transposes.items():
            at = {k: [call.texts[0] for call in self.calls if call.function == k] for k in (name, back)}
            cited = [(label, [f"{sign}({u})", v]) for u in at[name] for v in at[back] for sign in ("", "-")]
            for function, texts in at.items():
                moving = [u for u in texts if not self.tape.is_constant(u) or not self.tape.clock]
                pairs = (f"({u}) - ({v})" for u, v in itertools.combinations(moving, 2))
                cited += [(f"the norm of {function}", [u]) for u in (*moving, *pairs)]
            for axiom, texts in cited:
                states = substituted(axioms[axiom]["states"], dict(zip(axioms[axiom]["at"], texts, strict=True)))
                yield AppliedFact(axiom, texts, self.degree(states)), self.form(states)

    def _at_solution(self, line: Json) -> tuple[str, str]:
        star = next(one for one in self.tape.lines if "point" in one and one.get("of") == line["of"])
        return line["of"], self._key(star["fields"]["x"])

    def _key(self, text: str) -> str:
        return f"{(value := self.form(text)).above}/{value.below}"

    def _between(self, line: Json, points: Sequence[FormulaPoint]) -> Iterator[tuple[AppliedFact, Ratio]]:
        left, _, right = sides(line["states"])
        self._register(parsed(line["states"]))
        for chosen in itertools.permutations(range(len(points)), len(line["at"])):
            fields = {name: points[k].fields for name, k in zip(line["at"], chosen, strict=True)}
            self.update({name: {k: self.form(text) for k, text in one.items()} for name, one in fields.items()})
            with suppress(KeyError):  # a point has no subgradient, or no normal
                value = evaluate(right, self, self) - evaluate(left, self, self)
                degree = self.scaling.degree(line["states"], self.tape, fields)
                is_near = 0 in chosen or max(chosen) - min(chosen) <= 1
                yield (
                    AppliedFact(line["axiom"], [points[k] for k in chosen], degree, is_near),
                    Ratio(self.domain.reduced(value.above), value.below),
                )

    def degree(self, text: str) -> Fraction:
        return self.scaling.degree(text, self.tape)

    def text(self, value: Ratio, degree: Fraction | int = 0) -> str:
        """Returns a coefficient as a formula in factors, with the powers of L that give it this degree."""
        if not value:
            return "0"
        c, factors = value.factors()
        above, below = list[str](), list[str]()
        for factor, power in sorted(factors, key=lambda pair: len(pair[0])):
            positive = self.domain.oriented(factor)
            text, own = self._sum(positive)
            c, degree = c * (1 if positive == factor else (-1) ** abs(power)), degree - own * power
            (above if power > 0 else below).append(_power(f"({text})" if len(factor) > 1 else text, abs(power)))
        (above if degree > 0 else below)[:0] = _powers_of_L(max(degree, -degree))
        above, below = [str(abs(c.p))] * (abs(c.p) != 1 or not above) + above, [str(c.q)] * (c.q != 1) + below
        return (
            "-" * bool(c < 0)
            + "*".join(above)
            + (f"/({'*'.join(below)})" if below[1:] else "".join(f"/{one}" for one in below))
        )

    def _sum(self, polynomial: Polynomial) -> tuple[str, Fraction]:
        terms = [(c, [(self.texts[k], int(n)) for k, n in enumerate(powers) if n]) for powers, c in polynomial.terms()]
        degrees = [sum((self.degree(text) * n for text, n in powers), Fraction()) for _, powers in terms]
        texts = []
        for (c, powers), degree in sorted(zip(terms, degrees, strict=True), key=lambda pair: pair[0][0] < 0):
            factors = [*_powers_of_L(max(degrees) - degree), *itertools.starmap(_power, powers)]
            texts.append(" - " if c < 0 else " + ")
            texts.append("*".join([str(abs(c))] * (abs(c) != 1 or not factors) + factors))
        return "-" * (texts[0] == " - ") + "".join(texts[1:]), max(degrees)

    def combination(self, terms: Iterable[tuple[Ratio, str]], degree: Fraction | int) -> str:
        """Returns a sum of formulas, each times a coefficient, that has this degree."""
        texts = []
        for c, formula in (pair for pair in terms if pair[0]):
            text = self.text(c, degree - self.degree(formula))
            factor = formula if isinstance(parsed(formula), ast.Name | ast.Call) else f"({formula})"
            texts += [" - " if text[0] == "-" else " + ", f"{text.lstrip('-')}*{factor}".removeprefix("1*")]
        return "-" * (texts[0] == " - ") + "".join(texts[1:]) if texts else "0"


def _power(text: str, n: int) -> str:
    return text if n == 1 else f"{text}**{n}"


def _powers_of_L(degree: Fraction | int) -> list[str]:
    return [_power("L", int(degree))] * (degree >= 1) + ["sqrt(L)"] * (degree % 1 != 0)
