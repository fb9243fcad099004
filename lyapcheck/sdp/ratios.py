"""Defines rational functions for the search, and the domain of their variables.

A variable is a coefficient, such as a step or the time; a square root; or an atom, which is an unknown vector or value.
The product of two vectors' atoms stands for their scalar product.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from lyapcheck.kernel import algebra
from lyapcheck.kernel.box import Interval, signs

Polynomial: TypeAlias = Any
"""This is a polynomial of python-flint's, in several variables."""

ROOTS, COEFFICIENTS, ATOMS = range(7, -1, -1), range(8, 20), range(20, 80)
"""These are the indices of the variables. A later root has a lower one, so that division removes its square first."""
RING = fmpq_mpoly_ctx.get([f"v{k}" for k in range(ATOMS.stop)], "lex")
ONE: Polynomial = RING.constant(1)


def rational(number: Fraction | int) -> Any:
    return fmpq(number.numerator, number.denominator)


def variables(*polynomials: Polynomial) -> set[int]:
    return {k for one in polynomials for k, degree in enumerate(one.degrees()) if degree > 0}


def has_atoms(polynomial: Polynomial) -> bool:
    return max(variables(polynomial), default=0) in ATOMS


def lcm(polynomials: Iterable[Polynomial]) -> Polynomial:
    found = ONE
    for one in polynomials:
        found *= one / found.gcd(one)
    return found


class Ratio:
    """This is a quotient of two polynomials, in lowest terms."""

    def __init__(self, above: Polynomial, below: Polynomial = ONE) -> None:
        self.above, self.below = above * ONE, below
        if not below.is_one():
            common = self.above.gcd(below) * below.leading_coefficient()
            self.above, self.below = self.above / common, below / common

    def __add__(self, other: Ratio) -> Ratio:
        if self.below == other.below:
            return Ratio(self.above + other.above, self.below)
        return Ratio(self.above * other.below + other.above * self.below, self.below * other.below)

    def __neg__(self) -> Ratio:
        return Ratio(-self.above, self.below)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(self.above * other.above, self.below * other.below)

    __matmul__ = __mul__

    def __truediv__(self, other: Ratio) -> Ratio:
        return Ratio(self.above * other.below, self.below * other.above)

    def __pow__(self, power: int) -> Ratio:
        return Ratio(self.above**power, self.below**power) if power >= 0 else Ratio(self.below, self.above) ** -power

    def __bool__(self) -> bool:
        return not self.above.is_zero()

    @property
    def variables(self) -> set[int]:
        return variables(self.above, self.below)

    def factors(self) -> tuple[Any, list[tuple[Polynomial, int]]]:
        """Returns a constant, and the irreducible factors with their powers."""
        (c, upper), (d, lower) = self.above.factor(), self.below.factor()
        return c / d, [*upper, *((factor, -power) for factor, power in lower)]


@dataclass
class Domain:
    """This is the set in which the coefficients and the roots lie."""

    box: dict[int, Interval] = field(default_factory=dict)
    radicands: dict[int, Polynomial] = field(default_factory=dict)
    constraints: list[Polynomial] = field(default_factory=list)
    """These are further polynomials that are at least 0."""

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """Returns the polynomial with the square of each root written out."""
        for index in sorted(self.radicands):
            polynomial = divmod(polynomial, RING.gen(index) ** 2 - self.radicands[index])[1]
        return polynomial

    def signs(self, polynomial: Polynomial) -> frozenset[int]:
        """Returns the signs that the kernel would allow a polynomial on the box."""
        terms = {
            tuple(sorted((str(k), int(n)) for k, n in enumerate(powers) if n)): Fraction(int(c.p), int(c.q))
            for powers, c in polynomial.terms()
        }
        return signs(algebra.Scalar(terms), {str(k): one for k, one in self.box.items()})

    def samples(self, among: set[int]) -> Iterator[dict[int, Fraction]]:
        """Yields points of the domain, in these variables and those that they depend on. The first lie well inside."""
        while more := variables(*(self.radicands[k] for k in among if k in self.radicands)) - among:
            among = among | more
        free = sorted(among.intersection(COEFFICIENTS))
        grids = [_grid(self.box.get(k, Interval())) for k in free]
        constraints = [one for one in self.constraints if variables(one) <= among]
        for indices in sorted(itertools.product(*(range(len(grid)) for grid in grids[:4])), key=sum):
            point = {k: grid[n] for k, grid, n in itertools.zip_longest(free, grids, indices, fillvalue=0)}  # type: ignore[index]
            for k in (k for k in ROOTS if k in among):
                point[k] = Fraction(math.sqrt(max(0.0, float(value_at(self.radicands[k], point)))))
            if all(value_at(one, point) >= 0 for one in constraints):
                yield point

    def oriented(self, polynomial: Polynomial) -> Polynomial:
        """Takes a polynomial of one sign on the domain, and returns it or its negative, whichever is positive."""
        values = (value_at(polynomial, point) for point in self.samples(variables(polynomial)))
        return -polynomial if next(filter(None, values), 0) < 0 else polynomial


def value_at(polynomial: Polynomial, point: Mapping[int, Fraction]) -> Fraction:
    value = polynomial.subs({f"v{k}": rational(one) for k, one in point.items()}).coeffs() or [fmpq()]
    return Fraction(int(value[0].p), int(value[0].q))


def _grid(interval: Interval) -> list[Fraction]:
    low, high = interval
    if low and high:
        return [low.at + (high.at - low.at) * Fraction(n, 100_000) for n in (40_000, 90_000, 10_000, 99_999, 100)]
    if end := low or high:
        offsets = map(Fraction, ("2 1 1/10000 1/10 10 100 1000" if end.is_open else "2 1 0 3 10 100 1000").split())
        return [end.at + (offset if low else -offset) for offset in offsets]
    return list(map(Fraction, (1, -1, 0, 10, -10)))
