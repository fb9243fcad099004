"""Looks for a derivation that a formula is not negative, from the facts on a tape. The kernel checks what it finds.

The formula is factored. A factor has its sign on the box, or else a linear program writes it as a quotient of sums of
products of the facts (Handelman, Krivine). Each scalar product and each call counts as a variable of its own.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from lyapcheck.kernel.box import signs
from lyapcheck.kernel.expressions import parsed, sides
from lyapcheck.kernel.scope import Json
from lyapcheck.symbolic.tape import Tape

_RING = fmpq_mpoly_ctx.get([f"v{k}" for k in range(48)], "lex")
_ONE = _RING.constant(1)
_MOST_PRODUCTS = 3000
_SOLVED: dict[object, Any] = {}
"""This caches the linear programs' results, since the cases of one statement ask the same questions."""


class Signed(NamedTuple):
    """This is a polynomial that is at least 0, with the term that derives it."""

    polynomial: Any
    is_strict: bool
    term: Json
    is_indexed: bool = False


def derivation(tape: Tape, formula: str, strictly: bool) -> Json:
    """Returns a term which derives that the formula is at least 0, or above 0; or None."""
    found = derived(tape, formula)
    return found.term if found and (found.is_strict or not strictly) else None


def derived(tape: Tape, formula: str) -> Signed | None:
    """Returns a derivation that the formula is above 0 if one is found, and otherwise one that it is at least 0."""
    found = signs(tape.value(formula), tape.scope.box)
    if found == {1} or found == {0}:
        return Signed(None, found == {1}, ["sign", formula])
    signed = tape.memory.setdefault(_Search, _Search(tape)).of_formula(parsed(formula))
    return signed or (Signed(None, False, ["sign", formula]) if -1 not in found else None)


class _Search:
    def __init__(self, tape: Tape) -> None:
        self.tape, self.variables, self.facts, self._read = tape, list[str](), list[Signed](), 0
        self.pending: list[Json] = []

    def of_formula(self, formula: ast.expr) -> Signed | None:
        has_products, lines = "@" in ast.unparse(formula), self.tape.lines
        unread, self._read = [line for line in lines[self._read :] if "states" in line], len(lines)
        self.pending += [one for one in unread if not {"axiom", "goal"} & one.keys()]
        for line in [one for one in self.pending if has_products or "@" not in one["states"]]:
            self.pending.remove(line)
            self._learn(line.get("name") or next(iter(line.values())), line["states"])
        return self.of_quotient(*self._quotient(formula))

    def _learn(self, name: str, states: str) -> None:
        """Adds a fact, cleared of its denominator and of the factors that the box shows to be positive."""
        (left, relation, right), fact = sides(states), self.tape.scope.facts[name]
        if relation == "=" or len(self.variables) > len(_RING.gens()) - 16:
            return
        above, below = self._quotient(ast.BinOp(right, ast.Sub(), left))
        sure = math.prod((f**k for f, k in above.factor()[1] if self._on_the_box(f) == {1}), start=_ONE)
        sure = _ONE if (above / sure).is_constant() else sure
        for sign in (1, -1):
            if (multiplier := self.of_quotient(sign * below, sure)) and multiplier.is_strict:
                self.facts.append(
                    Signed(sign * above / sure, relation == ">", ["product", name, multiplier.term], fact.is_indexed)
                )
                return

    def _quotient(self, node: ast.expr) -> tuple[Any, Any]:
        match node:
            case ast.Constant(int(whole)):
                return _ONE * whole, _ONE
            case ast.UnaryOp(ast.USub(), operand):
                above, below = self._quotient(operand)
                return -above, below
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))):
                above, below = self._quotient(base)
                return above**power, below**power
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as operation, right):
                (a, b), (c, d) = self._quotient(left), self._quotient(right)
                results = {ast.Add: (a * d + c * b, b * d), ast.Sub: (a * d - c * b, b * d), ast.Mult: (a * c, b * d)}
                above, below = results.get(type(operation), (a * d, b * c))
                return above / (common := above.gcd(below)), below / common
        return self._variable(node), _ONE

    def _variable(self, node: ast.expr) -> Any:
        text, tape = ast.unparse(node), self.tape
        same = (k for k, known in enumerate(self.variables) if tape.scope.same(tape.value(known), tape.value(text)))
        if (index := next(same, None)) is not None:
            return _RING.gen(index)
        self.variables.append(text)
        variable, found, is_indexed = (
            _RING.gen(len(self.variables) - 1),
            signs(tape.value(text), tape.scope.box),
            tape.value(text).is_indexed,
        )
        match node:
            case ast.BinOp(a, ast.MatMult(), b) if ast.unparse(a) == ast.unparse(b):
                self.facts.append(Signed(variable, False, ["square", ast.unparse(a)], is_indexed))
            case ast.Call(ast.Name("total"), [summand]) if each := self.of_quotient(*self._quotient(summand)):
                self.facts.append(Signed(variable, False, ["total", each.term]))
            case ast.Call(ast.Name("norm" | "sqrt")):
                self.facts.append(Signed(variable, found == {1}, ["sign", text], is_indexed))
        return variable

    def _text(self, polynomial: Any) -> str:
        def term(powers: Any, c: Any) -> str:
            return "*".join([f"({c})", *(f"({self.variables[k]})**{n}" for k, n in enumerate(powers) if n)])

        return " + ".join(term(*pair) for pair in polynomial.terms()) or "0"

    def _on_the_box(self, polynomial: Any) -> frozenset[int]:
        return signs(self.tape.value(self._text(polynomial)), self.tape.scope.box)

    def of_quotient(self, above: Any, below: Any) -> Signed | None:
        if above.is_zero():
            return Signed(above, False, ["sum"])
        (c, upper), (d, lower), rest = above.factor(), below.factor(), _ONE
        c, terms, is_strict = c / d, list[Json](), True
        for factor, power in [*upper, *((factor, -power) for factor, power in lower)]:
            one = self._of_polynomial(factor) or self._of_polynomial(-factor)
            if one and (one.is_strict or power > 0):
                c, is_strict = c * (1 if one.polynomial == factor else (-1) ** abs(power)), is_strict and one.is_strict
                terms += [one.term if power > 0 else ["inverse", one.term]] * abs(power)
            elif power < 0:
                return None
            else:
                terms, rest = terms + [["square", self._text(factor)]] * (power // 2), rest * factor ** (power % 2)
                is_strict = is_strict and power == 1
        if c < 0 or not rest.is_one():
            # Only the product of the factors that have no sign of their own may have one.
            if not (last := self._of_polynomial(c * rest) if len((rest).factor()[1]) > 1 else None):
                return self._of_polynomial(above) if below.is_one() else self._cleared(above, below)
            return Signed(None, is_strict and last.is_strict, ["product", last.term, *terms])
        return Signed(None, is_strict, ["product", ["sign", str(c)], *terms])

    def _cleared(self, above: Any, below: Any) -> Signed | None:
        """Tries to derive the sign of the numerator unfactored, as when it is itself a fact and a factor may be 0."""
        for sign in () if below.is_one() else (1, -1):
            if (
                (divisor := self.of_quotient(sign * below, _ONE))
                and divisor.is_strict
                and (whole := self._of_polynomial(sign * above))
            ):
                return Signed(None, whole.is_strict, ["product", whole.term, ["inverse", divisor.term]])
        return None

    def _of_polynomial(self, target: Any) -> Signed | None:
        if (found := self._on_the_box(target)) == {1}:
            return Signed(target, True, ["sign", self._text(target)])
        if 1 not in found and 0 not in found:
            return None
        names = _names(target)
        is_indexed = any(self.tape.value(self.variables[k]).is_indexed for k in names)
        usable = [fact for fact in self.facts if is_indexed or not fact.is_indexed]
        for fact in usable:
            if (
                fact.is_strict
                and (c := target.leading_coefficient() / fact.polynomial.leading_coefficient()) > 0
                and target == c * fact.polynomial
            ):
                return Signed(target, True, ["times", str(c), fact.term])
        wider = names.union(*(_names(fact.polynomial) for fact in usable if _names(fact.polynomial) & names))
        best = Signed(target, False, ["sign", self._text(target)]) if -1 not in found else None
        for allowed, extra in [(names, 0), (wider, 0), (names, 2), (wider, 1)]:
            facts = list(
                {(str(f.polynomial), f.is_strict): f for f in usable if _names(f.polynomial) <= allowed}.values()
            )
            key = str(target), tuple((str(f.polynomial), f.is_strict) for f in facts), extra
            if key not in _SOLVED:
                _SOLVED[key] = _combination(target, facts, extra)
            if _SOLVED[key] and (_SOLVED[key][0] or not best):
                is_strict, *sums = _SOLVED[key]
                above, below = (
                    ["sum", *(["times", str(c), ["product", *(facts[k].term for k in ks)]] for c, ks in one)]
                    for one in sums
                )
                best = Signed(target, is_strict, ["product", above, ["inverse", below]])
            if best and (best.is_strict or allowed is wider):
                break
        return best


def _names(polynomial: Any) -> set[int]:
    return {k for k, degree in enumerate(polynomial.degrees()) if degree > 0}


def _products(factors: list[Any], degree: int, one: Any) -> Iterator[tuple[tuple[int, ...], Any]]:
    """Yields the products of some polynomials up to a degree, each with the indices of its factors."""
    degrees = [int(factor.total_degree()) for factor in factors]

    def extended(ks: tuple[int, ...], product: Any, left: int) -> Iterator[tuple[tuple[int, ...], Any]]:
        yield ks, product
        for k in range(ks[-1] if ks else 0, len(factors)):
            if 0 < degrees[k] <= left:
                yield from extended((*ks, k), product * factors[k], left - degrees[k])

    return extended((), one, int(degree))


def _combination(target: Any, facts: list[Signed], extra: int) -> Any:
    """Solves target·S = T for sums S > 0 and T ≥ 0 of products. Returns whether T > 0, then T and S; or None."""
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    used = sorted(_names(target).union(*(_names(fact.polynomial) for fact in facts))) or [0]
    ring = fmpq_mpoly_ctx.get([f"v{k}" for k in used], "lex")  # a monomial's cost grows with the ring's variables
    target, *factors = (one.project_to_context(ring) for one in (target, *(fact.polynomial for fact in facts)))
    degree = max([target.total_degree() + extra, *(factor.total_degree() for factor in factors if extra)])
    above = list(islice(_products(factors, degree, ring.constant(1)), _MOST_PRODUCTS))
    below = list(_products(factors, extra, ring.constant(1)))
    columns = [p for _, p in above] + [-target * p for _, p in below]
    rows: dict[Any, int] = {}
    entries = [
        (rows.setdefault(powers, len(rows)), k, float(c)) for k, p in enumerate(columns) for powers, c in p.terms()
    ]
    *places, values = zip(*entries, strict=True)
    matrix, is_above = csc_array((values, tuple(places))), np.arange(len(columns)) < len(above)
    is_strict = np.array([all(facts[k].is_strict for k in ks) for ks, _ in above + below])
    sums = -1.0 * np.array([is_strict & ~is_above, is_strict & is_above])
    for count in (
        (1, 2)[::-1] if linprog(np.ones(len(columns)), sums[:1], [-1], matrix, np.zeros(len(rows))).success else ()
    ):
        if (found := linprog(np.ones(len(columns)), sums[:count], [-1] * count, matrix, np.zeros(len(rows)))).success:
            weights = {k: Fraction(x).limit_denominator(10**5) for k, x in enumerate(found.x) if x > 1e-9}
            if sum((fmpq(c.numerator, c.denominator) * columns[k] for k, c in weights.items()), 0 * target).is_zero():
                terms = [(c, (above + below)[k][0], is_above[k]) for k, c in weights.items()]
                return count == 2, *([(c, ks) for c, ks, side in terms if side == wanted] for wanted in (True, False))
    return None
