"""Signs of rational functions on a range of parameters, and the cases that a plain `if` divides the range into.

A range is kept as a substitution that maps positive and nonnegative symbols onto it. A sign is proved if, after
that substitution, all the terms of the numerator have one sign, and so do those of the denominator. Or it is proved so
for the quotient by something whose sign the case has decided.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeAlias

import sympy

Formula: TypeAlias = Any
"""A SymPy expression. SymPy has no types."""
Polynomial: TypeAlias = Any
"""An element of a SymPy ring."""

ANY, POSITIVE, NEGATIVE = frozenset({-1, 0, 1}), frozenset({1}), frozenset({-1})


class Unproved(Exception):
    """Says why."""


def polynomials(*expressions: Formula) -> list[Polynomial]:
    """Expanded, in one ring. Their coefficients must be whole, as those of a numerator and a denominator are."""
    ring = _ring(frozenset().union(*(e.free_symbols for e in expressions)))
    return [ring.from_expr(expression) for expression in expressions]


@lru_cache(maxsize=256)
def _ring(symbols: frozenset[Formula]) -> Any:
    return sympy.ring(sorted(symbols, key=str), sympy.ZZ)[0]


@lru_cache(maxsize=256)
def _cancelled(expression: Formula) -> tuple[Polynomial, Polynomial]:
    above, below = polynomials(*expression.as_numer_denom())
    return (above, below) if below.is_ground else above.cancel(below)


def _polynomial_signs(polynomial: Polynomial) -> frozenset[int]:
    signs, is_strict = set(), False
    for powers, coefficient in polynomial.terms():
        factors = [(symbol, power) for symbol, power in zip(polynomial.ring.symbols, powers, strict=True) if power]
        if any(power % 2 and not symbol.is_nonnegative for symbol, power in factors):
            return ANY
        signs.add(1 if coefficient > 0 else -1)
        is_strict |= all(symbol.is_positive for symbol, _ in factors)
    return ANY if len(signs) > 1 else frozenset(signs if is_strict else {0, *signs})


def _product(*factors: frozenset[int]) -> frozenset[int]:
    return frozenset(map(math.prod, itertools.product(*factors)))


@dataclass
class Case:
    answers: list[bool] = field(default_factory=list)
    """To the comparisons that the range does not decide, in the order that they are asked."""
    _asked: int = 0
    _substitution: dict[Formula, Formula] = field(default_factory=dict)
    _known: list[tuple[Formula, frozenset[int]]] = field(default_factory=list)
    """The signs that the answers give, where the substitution could not take them in."""
    _decided: dict[tuple[Formula, bool], bool] = field(default_factory=dict)
    _roots: dict[Formula, Formula] = field(default_factory=dict)
    """Each root's symbol, by its square."""

    def _fraction(self, expression: Formula) -> tuple[Polynomial, Polynomial]:
        return _cancelled(expression.xreplace(self._substitution))

    def signs(self, expression: Formula) -> frozenset[int]:
        """Those that it may have. No divisor is 0: that is shown where the division is done."""
        if expression.is_Rational:
            return frozenset({int(sympy.sign(expression))})
        above, below = map(_polynomial_signs, self._fraction(expression))
        found = _product(above, below - {0})
        for known, its_signs in self._known:
            if len(found) > 1 and self._fraction(known)[0]:
                above, below = map(_polynomial_signs, self._fraction(expression / known))
                found &= ANY if 0 in below else _product(above, below, its_signs)
        return found

    def root(self, square: Formula) -> Formula:
        """Of what is known not to be negative."""
        square = sympy.expand(square)
        if square != 0 and square not in self._roots:
            sign = "positive" if self.signs(square) == POSITIVE else "nonnegative"
            self._roots[square] = sympy.Symbol(f"√{len(self._roots)}", **{sign: True})
        return self._roots.get(square, sympy.S.Zero)

    def is_zero(self, expression: Formula) -> bool:
        """Identically, once the square of each root is written out."""
        [above] = polynomials(expression.as_numer_denom()[0])
        for square, root in reversed(self._roots.items()):
            if above and root in above.ring.symbols:
                k = above.ring.symbols.index(root)
                parts = [(above.coeff_wrt(k, n).as_expr(), *divmod(n, 2)) for n in range(above.degree(k) + 1)]
                written = sympy.Add(*(c * square**pairs * root**odd for c, pairs, odd in parts))
                [above] = polynomials(written.as_numer_denom()[0])
        return not above

    def assume(self, expression: Formula, *, strict: bool, among: set[Formula] | None = None) -> None:
        """Narrows the range to where the expression is positive, or not negative.

        That needs a symbol, or its square, in which it is linear. Without one the range stays wider, which is sound.
        """
        numerator, denominator = self._fraction(expression)
        below = _polynomial_signs(denominator) - {0}
        if len(below) != 1 or self.signs(expression) <= ({1} if strict else {0, 1}):
            return
        numerator = min(below) * numerator.as_expr()
        symbols = numerator.free_symbols if among is None else numerator.free_symbols & among
        symbols = sorted(symbols, key=lambda t: (bool(t.is_nonnegative), t.sort_key()))
        for t in [*symbols, *(symbol**2 for symbol in symbols)]:
            if (image := self._solve(numerator, t, strict)) is not None:
                self._substitution = {t: image} | {k: v.xreplace({t: image}) for k, v in self._substitution.items()}
                return

    def _solve(self, polynomial: Formula, t: Formula, strict: bool) -> Formula:
        """Every t that makes the expanded polynomial positive, or not negative, in terms of one new symbol."""
        y, positive, nonnegative = sympy.Dummy(), sympy.Dummy(positive=True), sympy.Dummy(nonnegative=True)
        linear, slack = polynomial.xreplace({t: y}), positive if strict else nonnegative
        if max(term.as_powers_dict().get(y, 0) for term in sympy.Add.make_args(linear)) != 1:
            return None
        if (slope := self.signs(factor := linear.coeff(y))) not in (POSITIVE, NEGATIVE):
            return None
        root = -linear.xreplace({y: sympy.S.Zero}) / factor
        if not t.is_nonnegative or (slope == POSITIVE and -1 not in self.signs(root)):
            return root + min(slope) * slack
        if slope == POSITIVE or self.signs(root) != POSITIVE:
            return None
        if t.is_positive:
            return root / (1 + slack)
        return root * nonnegative / (1 + nonnegative) if strict else None

    def decide(self, expression: Formula, *, strict: bool) -> bool:
        """Whether the expression is positive, or not negative. If it may be either, this case takes one side."""
        if (expression, strict) not in self._decided:
            self._decided[expression, strict] = self._decide(expression, strict=strict)
        return self._decided[expression, strict]

    def _decide(self, expression: Formula, *, strict: bool) -> bool:
        signs, wanted = self.signs(expression), {1} if strict else {0, 1}
        if signs <= wanted or not signs & wanted:
            return signs <= wanted
        if self._asked == len(self.answers):
            self.answers.append(True)
        answer = self.answers[self._asked]
        self._asked += 1
        known, its_signs = expression if answer else -expression, POSITIVE if strict == answer else POSITIVE | {0}
        self.assume(known, strict=strict == answer)
        if not self.signs(known) <= its_signs:
            self._known.append((known, its_signs))
        return answer


def cases() -> Iterator[Case]:
    """Run the same code on each. Every open comparison gets both answers, so the cases cover all parameters."""
    answers: list[bool] = []
    while True:
        yield Case(answers)
        while answers and not answers[-1]:
            answers.pop()
        if not answers:
            return
        answers[-1] = False
