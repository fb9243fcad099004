"""Expands traced numbers into polynomials, which is the form in which a reader knows most test functions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, cast

from generators.numerics.precise import Precise
from lyapcheck.explaining.expressions import ARITHMETIC, Tree, combined, constant
from lyapcheck.explaining.traced import Branch, Step, Traced

if TYPE_CHECKING:
    from flint import fmpq_mpoly

_MOST_TERMS = 200
_NOISE = 1e-24  # a smaller inexact number is a solver's allowance for rounding


class NotPolynomialError(ArithmeticError):
    """A number is not a polynomial in the variables, or has too many terms to read."""


class Expander:
    """An expander writes traced numbers as polynomials in the entries of some steps, which are its variables."""

    def __init__(self, variables: Sequence[Step]) -> None:
        from flint import fmpq, fmpq_mpoly_ctx

        self.branches: list[Branch] = []  # the signs that were assumed in expanding absolute values
        self._entries = [entry for step in variables for entry in step.values.flat]
        self._ring, self._rational = fmpq_mpoly_ctx.get(("x", len(self._entries))), fmpq
        self._done = {entry.key: x for entry, x in zip(self._entries, self._ring.gens(), strict=True)}

    def __call__(self, number: Precise) -> fmpq_mpoly:
        if not isinstance(number, Traced):
            if not number.exact and not math.isfinite(number):
                raise NotPolynomialError
            value = number.number if number.exact else float(number) * (abs(float(number)) >= _NOISE)
            return self._ring.constant(self._rational(*value.as_integer_ratio()))
        if number.key not in self._done:
            self._done[number.key] = self._expanded(number)
        if len(self._done[number.key]) > _MOST_TERMS:
            raise NotPolynomialError
        return self._done[number.key]

    def _expanded(self, number: Traced) -> fmpq_mpoly:
        if number.op == "name":
            return self(number.args[0].source.flat[number.args[1]])
        a, b = self(number.args[0]), self(number.args[-1])
        if number.op in ARITHMETIC and (number.op != "/" or b.is_constant()):
            return cast("fmpq_mpoly", ARITHMETIC[number.op](a, b))
        if number.op == "^" and b.is_constant() and float(number.args[1]) in (2, 3):
            return a ** int(float(number.args[1]))
        if number.op == "abs":
            self.branches.append(Branch(number.args[0], ">=" if number.args[0].number >= 0 else "<", Precise(0)))
            return a if number.args[0].number >= 0 else -a
        if number.op == "neg":
            return -a
        raise NotPolynomialError

    def gap(self, branch: Branch) -> fmpq_mpoly:
        """Returns the difference of a comparison's sides, or 0 for a comparison with an infinite bound."""
        return self(Precise(0)) if math.isinf(branch.right) else self(branch.left) - self(branch.right)

    def tree(self, polynomial: fmpq_mpoly) -> Tree:
        """Writes a polynomial with its highest degrees first, and with squares before mixed terms."""
        total = constant(0)
        for powers, c in sorted(polynomial.terms(), key=lambda term: (-sum(term[0]), sum(map(bool, term[0])))):
            divisor = int(c.q) if c.q <= 1000 and any(powers) else 1
            product = constant(Fraction(abs(int(c.p)) * divisor, int(c.q)))
            for entry, power in zip(self._entries, powers, strict=True):
                factor = combined("^", Tree("name", value=entry.args), constant(int(power)))
                product = combined("*", product, factor) if power else product
            total = combined("+" if c > 0 else "-", total, combined("/", product, constant(divisor)))
        return total
