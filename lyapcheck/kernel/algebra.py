"""Defines exact algebra: rational functions of named real numbers, and linear combinations of named vectors.

The scalar product of two named vectors is one more named number. So an identity here holds in every dimension.

A name that ends in `_i` stands for a family with one member for each index i, such as a program's constraints. A value
that holds such a name speaks of a typical i, and `total` sums it over all of them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

INDEX = "_i"

Monomial = tuple[tuple[str, int], ...]
"""A monomial lists names with their powers, in order. A power may be negative."""
Polynomial = dict[Monomial, Fraction]
Factor = tuple[tuple[Monomial, Fraction], ...]
"""This is a polynomial as a key: its terms in order, scaled so that the first coefficient is 1."""


class RejectedError(Exception):
    """A step of a proof is wrong. The message says how."""


@lru_cache(maxsize=1 << 16)
def _times(a: Monomial, b: Monomial) -> Monomial:
    if not (a and b):
        return a or b
    powers = dict(a)
    for name, power in b:
        powers[name] = powers.get(name, 0) + power
    return tuple(sorted(pair for pair in powers.items() if pair[1]))


def _collected(terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
    found: Polynomial = {}
    for monomial, c in terms:
        found[monomial] = found[monomial] + c if monomial in found else c
    return {monomial: c for monomial, c in found.items() if c}


def _product(p: Polynomial, q: Polynomial) -> Polynomial:
    return _collected((_times(a, b), c * d) for a, c in p.items() for b, d in q.items())


def factor_of(polynomial: Polynomial) -> Factor:
    """Returns the key that a polynomial shares with its multiples."""
    terms = sorted(polynomial.items())
    return tuple((monomial, c / terms[0][1]) for monomial, c in terms)


class Scalar:
    """This is a polynomial over a product of powers of polynomials. Whoever divides must know the divisor is not 0."""

    def __init__(self, above: Polynomial, below: Mapping[Factor, int] | None = None) -> None:
        self.above, self.below = above, dict(below or {}) if above else {}

    @staticmethod
    def of(number: int | Fraction | str) -> Scalar:
        """Returns a constant, or the number with this name."""
        if isinstance(number, str):
            return Scalar({((number, 1),): Fraction(1)})
        return Scalar({(): Fraction(number)} if number else {})

    @staticmethod
    def sum(terms: Iterable[Scalar]) -> Scalar:
        terms, below = list(terms), dict[Factor, int]()
        for factor, power in (pair for term in terms for pair in term.below.items()):
            below[factor] = max(power, below.get(factor, 0))
        raised = []
        for term in terms:
            above = term.above
            for factor, power in below.items():
                for _ in range(power - term.below.get(factor, 0)):
                    above = _product(above, dict(factor))
            raised.append(above)
        return Scalar(_collected(pair for above in raised for pair in above.items()), below)

    def __add__(self, other: Scalar) -> Scalar:
        return Scalar.sum([self, other]) if isinstance(other, Scalar) else NotImplemented

    def __neg__(self) -> Scalar:
        return Scalar({monomial: -c for monomial, c in self.above.items()}, self.below)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __mul__(self, other: Scalar) -> Scalar:
        if not isinstance(other, Scalar):
            return NotImplemented
        below = {f: self.below.get(f, 0) + other.below.get(f, 0) for f in self.below | other.below}
        return Scalar(_product(self.above, other.above), below)

    def __pow__(self, power: int) -> Scalar:
        result = ONE
        for _ in range(power):
            result = result * self
        return result

    def __truediv__(self, other: Scalar) -> Scalar:
        if not other.above:
            raise RejectedError("it divides by 0")
        monomial, c = min(other.above.items())
        if len(other.above) == 1:
            inverse = Scalar({tuple((name, -power) for name, power in monomial): 1 / c})
        else:
            inverse = Scalar({(): 1 / c}, {factor_of(other.above): 1})
        for factor, power in other.below.items():
            inverse = inverse * Scalar(dict(factor)) ** power
        return self * inverse

    @property
    def is_zero(self) -> bool:
        return not self.above

    @property
    def names(self) -> set[str]:
        monomials = [*self.above, *(monomial for factor in self.below for monomial, _ in factor)]
        return {name for monomial in monomials for name, _ in monomial}

    @property
    def is_indexed(self) -> bool:
        return any(name.endswith(INDEX) for name in self.names)

    def by_powers(self, name: str) -> dict[int, Scalar]:
        """Returns the coefficient of each power of a name in the numerator."""
        found: dict[int, Polynomial] = {}
        for monomial, c in self.above.items():
            rest = tuple(pair for pair in monomial if pair[0] != name)
            found.setdefault(dict(monomial).get(name, 0), {})[rest] = c
        return {power: Scalar(above) for power, above in found.items()}

    def summands(self) -> list[tuple[Scalar, Monomial]]:
        """Returns the terms, each as a factor that is common to all i and a monomial that depends on i."""
        if Scalar(ONE.above, self.below).is_indexed:
            raise RejectedError("a sum over i has a divisor that depends on i")
        found: dict[Monomial, Polynomial] = {}
        for monomial, c in self.above.items():
            varying = tuple(pair for pair in monomial if pair[0].endswith(INDEX))
            found.setdefault(varying, {})[tuple(pair for pair in monomial if pair not in varying)] = c
        return [(Scalar(common, self.below), varying) for varying, common in found.items()]

    def total(self) -> Scalar:
        """Returns the sum over i. The sum of each monomial is a new named number."""
        return Scalar.sum(common * Scalar.of(f"Σ({_text(varying)})") for common, varying in self.summands())


ZERO, ONE = Scalar.of(0), Scalar.of(1)


def _text(monomial: Monomial) -> str:
    return " ".join(f"{name}^{power}" for name, power in monomial)


class Atom(NamedTuple):
    """This is a named vector; or, if it has weights, the sum over i of those weights times the named vector."""

    name: str
    weights: Monomial | None = None

    def __str__(self) -> str:
        return self.name if self.weights is None else f"Σ({_text(self.weights)}; {self.name})"


def _gram(a: Atom, b: Atom) -> Scalar:
    a, b = sorted((a, b), key=lambda atom: (atom.weights is None, str(atom)))
    is_indexed = str(a).endswith(INDEX) or str(b).endswith(INDEX)
    if a.weights is not None and not is_indexed:
        return (Scalar({a.weights: Fraction(1)}) * _gram(Atom(a.name), b)).total()
    return Scalar.of(f"⟨{a}, {b}⟩" + INDEX * is_indexed)


class Vector:
    """This is a linear combination of atoms."""

    def __init__(self, parts: Mapping[Atom, Scalar]) -> None:
        self.parts = {atom: c for atom, c in parts.items() if not c.is_zero}

    @staticmethod
    def of(name: str) -> Vector:
        return Vector({Atom(name): ONE})

    def __add__(self, other: Vector | Scalar) -> Vector:
        if isinstance(other, Scalar):
            if not other.is_zero:
                raise RejectedError("it adds a number to a vector")
            return self
        shared = {atom: self.parts[atom] + c for atom, c in other.parts.items() if atom in self.parts}
        return Vector(self.parts | other.parts | shared)

    def __mul__(self, factor: Scalar) -> Vector:
        if not isinstance(factor, Scalar):
            raise RejectedError("it multiplies two vectors")
        return Vector({atom: c * factor for atom, c in self.parts.items()})

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Vector:
        return self * -ONE

    def __sub__(self, other: Vector | Scalar) -> Vector:
        return self + -other

    def __truediv__(self, divisor: Scalar) -> Vector:
        return self * (ONE / divisor)

    def __matmul__(self, other: Vector) -> Scalar:
        return Scalar.sum(c * d * _gram(a, b) for a, c in self.parts.items() for b, d in other.parts.items())

    @property
    def is_zero(self) -> bool:
        return not self.parts

    @property
    def is_indexed(self) -> bool:
        return any(str(atom).endswith(INDEX) or c.is_indexed for atom, c in self.parts.items())

    def total(self) -> Vector:
        """Returns the sum over i."""
        result = Vector({})
        for atom, c in self.parts.items():
            if str(atom).endswith(INDEX):
                result = sum((Vector({Atom(atom.name, varying): k}) for k, varying in c.summands()), result)
            else:
                result += Vector({atom: c.total()})
        return result


Value = Scalar | Vector
