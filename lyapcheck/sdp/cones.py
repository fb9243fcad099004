"""Poses "this is at least 0 on the whole domain" as an identity between polynomials with semidefinite unknowns.

Cleared of its denominators, the goal is to be a sum of constraints and of squares, each times a polynomial that is
plainly not negative on the domain: one of Pólya's or Bernstein's, or a weighted sum of squares (Markov and Lukács,
Putinar).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly_ctx

from lyapcheck.kernel.box import Interval
from lyapcheck.sdp.ratios import ATOMS, ONE, RING, Domain, Polynomial, Ratio, has_atoms, lcm, rational, variables

SQUARES, SCALE = "squares", "scale"
"""These are the keys of the terms that multiply no constraint: the squares, and the factor of the goal itself."""
_SIMPLE = 10**6


class TooLargeError(Exception):
    """A goal is beyond the search. The message says why."""


@dataclass(frozen=True)
class Target:
    """This asks that base + Σ uⱼ·directionⱼ ≥ 0 wherever all the constraints are at least 0, for unknown numbers uⱼ."""

    base: Ratio
    directions: Sequence[Ratio]
    facts: Mapping[Hashable, Ratio]
    domain: Domain
    vectors: frozenset[int]
    """These are the atoms that are vectors."""


class Degrees(NamedTuple):
    """This says how rich the polynomial multipliers may be."""

    extra: int = 0
    """This is added to the least degree that could serve."""
    are_squares: bool = False
    """This says whether the multipliers are sums of squares, and not only polynomials with coefficients of one sign."""


@dataclass(frozen=True, eq=False)
class Block:
    """This stands for the terms weight·(Σ cᵢ·basisᵢ)²·constraint, for any cᵢ.

    Its unknown is the semidefinite matrix of their products.
    """

    identity: Identity
    key: Hashable
    weight: Polynomial
    fact: Polynomial
    basis: Sequence[tuple[int, Polynomial]]
    """Each element has a serial number, under which its products are remembered."""
    columns: dict[tuple[int, int], object] = field(default_factory=dict)

    def on(self, basis: Sequence[Polynomial]) -> Block:
        return replace(self, basis=list(enumerate(basis)), columns={})


class Identity:
    """This is a target, written in a polynomial ring of its own.

    The ring has the target's coefficients, and a last variable whose power 3ʲ is the jth atom.
    """

    def __init__(self, target: Target) -> None:
        self.target, domain = target, target.domain
        scale, forms = _cleared([target.base, *target.directions], domain, strictly=False)
        # A constraint's multiplier must be a polynomial for the constraint as it is stated, with its divisors.
        more = domain.oriented(lcm([scale.above, *(fact.below for fact in target.facts.values())]) / scale.above)
        self.scale, forms = scale * Ratio(more), [domain.reduced(form * more) for form in forms]
        cleared = {key: _cleared([fact], domain, strictly=True) for key, fact in target.facts.items()}
        self.scales = {key: scale for key, (scale, _) in cleared.items()}
        used = variables(*forms, *(fact for _, (fact,) in cleared.values()))
        while more := variables(*(domain.radicands[k] for k in used if k in domain.radicands)) - used:
            used |= more
        self.coefficients, self.atoms = sorted(used.difference(ATOMS)), sorted(used.intersection(ATOMS))
        if any(has_atoms(domain.radicands.get(k, ONE)) for k in self.coefficients):
            raise TooLargeError("it computes with a norm, and not with its square")
        self.ring = fmpq_mpoly_ctx.get([f"w{k}" for k in range(len(self.coefficients) + 1)], "lex")
        *self._gens, z = self.ring.gens()
        images = dict(zip(self.coefficients, self._gens, strict=True)) | {k: z**3**j for j, k in enumerate(self.atoms)}
        self._images, self.one = [images.get(k, 0 * z) for k in range(RING.nvars())], z**0
        self.radicands = {
            j: self.inward(domain.radicands[k]) for j, k in enumerate(self.coefficients) if k in domain.radicands
        }
        self.base, *self.directions = map(self.inward, forms)
        self.facts = {key: self.inward(fact) for key, (_, (fact,)) in cleared.items()}
        self.constraints = [self.inward(one) for one in domain.constraints if variables(one) <= used]
        self.vectors = [images[k] for k in self.atoms if k in target.vectors]

    def inward(self, polynomial: Polynomial) -> Polynomial:
        return polynomial.compose(*self._images, ctx=self.ring)

    def outward(self, polynomial: Polynomial) -> Polynomial:
        """Converts a coefficient or a vector from this identity's ring back to the common ring."""
        atoms = {0: ONE} | {3**j: RING.gen(k) for j, k in enumerate(self.atoms)}
        gens = [RING.gen(k) for k in self.coefficients]
        terms = (math.prod(map(pow, gens, powers), start=c * atoms[int(z)]) for (*powers, z), c in polynomial.terms())
        return sum(terms, 0 * ONE)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        for j, radicand in self.radicands.items():
            polynomial = divmod(polynomial, self._gens[j] ** 2 - radicand)[1]
        return polynomial

    def _degrees(self, *polynomials: Polynomial) -> list[float]:
        """Returns the degree in each coefficient. A root counts for half of its radicand."""
        if not self.radicands:
            return [max(0, *(int(one.degrees()[j]) for one in polynomials)) for j in range(len(self._gens))]
        halves = {j: [int(n) / 2 for n in radicand.degrees()] for j, radicand in self.radicands.items()}
        powers = {tuple(map(int, powers[:-1])) for one in polynomials for powers in one.monoms()}
        return [
            max((p[j] + sum(p[s] * half[j] for s, half in halves.items()) for p in powers), default=0)
            for j in range(len(self._gens))
        ]

    def blocks(self, rich: Degrees) -> Iterator[Block]:
        wanted = [math.ceil(n) + rich.extra for n in self._degrees(self.base, *self.directions)]

        def blocks(
            key: Hashable, fact: Polynomial, degrees: Sequence[float], atoms: Sequence[Polynomial]
        ) -> Iterator[Block]:
            for constraint in (self.one, *self.constraints):
                left = [math.floor(a - b) for a, b in zip(degrees, self._degrees(constraint), strict=True)]
                for weight, basis in self._cone(
                    left, are_squares=key == SQUARES or (rich.are_squares and key != SCALE)
                ):
                    yield Block(self, key, weight * constraint, fact, ()).on([a * b for a in atoms for b in basis])

        for key, fact in self.facts.items():
            degrees = [max(rich.extra, a - b) for a, b in zip(wanted, self._degrees(fact), strict=True)]
            yield from blocks(key, fact, degrees, [self.one])
        yield from blocks(SQUARES, self.one, wanted, self.vectors)
        if any(
            not powers[-1] for one in (self.base, *self.directions, *self.facts.values()) for powers in one.monoms()
        ):
            yield from blocks(SQUARES, self.one, wanted, [self.one])
        if rich.extra and not self.directions:
            yield from blocks(SCALE, -self.base, [rich.extra] * len(wanted), [self.one])

    def _cone(self, degrees: Sequence[int], *, are_squares: bool) -> Iterator[tuple[Polynomial, list[Polynomial]]]:
        """Yields weights, each with a basis whose squares it may multiply, within these degrees."""
        box, each, is_open = self.target.domain.box, [], []
        for j, (k, x) in enumerate(zip(self.coefficients, self._gens, strict=True)):
            low, high = box.get(k, Interval())
            a: Polynomial = x - rational(_outward(low.at, math.floor)) if low else None
            b = rational(_outward(high.at, math.ceil)) - x if high else None
            if j in self.radicands:
                each.append([(weight, [self.one, x][: 1 + are_squares]) for weight in (self.one, a)])
            else:
                each.append(_on_an_interval(x, a, b, degrees[j], are_squares=are_squares))
            is_open.append(j not in self.radicands and not (low and high))
        for choice in itertools.product(*each):
            weight = math.prod((weight for weight, _ in choice), start=self.one)
            basis = [math.prod(one, start=self.one) for one in itertools.product(*(basis for _, basis in choice))]
            if self.radicands:
                within = np.where(is_open, degrees, np.inf)
                basis = [one for one in basis if (self._degrees(weight * one * one) <= within).all()]
            if basis:
                yield weight, basis


def _outward(end: Fraction, way: Callable[[Fraction], int]) -> Fraction:
    """Moves an end such as 0.5**0.5 to three decimals, since its digits would be in every number of the proof."""
    return end if end.denominator <= _SIMPLE else Fraction(way(end * 1000), 1000)


def _on_an_interval(
    x: Polynomial, a: Polynomial, b: Polynomial, degree: int, *, are_squares: bool
) -> list[tuple[Polynomial, list[Polynomial]]]:
    """Returns the weights and bases for one variable, whose distances from its ends are a and b, or None."""
    one = x**0
    if a is None and b is None:
        return [(one, [x**n for n in range(degree // 2 + 1)])]
    is_bounded = a is not None and b is not None
    a, b = (a, b) if is_bounded else (b if a is None else a, one)

    def basis(n: int) -> list[Polynomial]:
        return [a**i * b ** (n - i) for i in range(n + 1)]

    if not are_squares:
        return [(weight, [one]) for weight in basis(degree)]
    if is_bounded and degree % 2:
        return [(a, basis(degree // 2)), (b, basis(degree // 2))]
    return [(one, basis(degree // 2)), (a * b, basis((degree - 1 - is_bounded) // 2))]


def _cleared(forms: Sequence[Ratio], domain: Domain, *, strictly: bool) -> tuple[Ratio, list[Polynomial]]:
    """Clears denominators: returns a positive scale, and the forms times it.

    They are then polynomials, with no common factor of known sign.
    """
    below = domain.oriented(lcm(form.below for form in forms))
    above = [domain.reduced(form.above * (below / form.below)) for form in forms]
    common, divisor = reduce(lambda a, b: a.gcd(b), above), ONE
    for factor, power in common.factor()[1] if any(map(has_atoms, above)) else ():
        if (
            not has_atoms(factor)
            and len(found := domain.signs(factor) - (set() if strictly else {0})) == 1
            and 0 not in found
        ):
            divisor *= (factor * min(found)) ** power
    if len(above) == 1 and not above[0].is_zero():
        divisor *= max(map(abs, (above[0] / divisor).coeffs()))
    return Ratio(below, divisor), [one / divisor for one in above]
