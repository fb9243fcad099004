"""Finds the sign of a polynomial on a box, by the signs of its coefficients (Bernstein, Pólya).

A number x ≥ low is written as low + b, with b ≥ 0. A number between low and high is written as
(low·a + high·b)/(a + b), with a ≥ 0 and b ≥ 0 not both 0. If all coefficients then have one sign, so has the value.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from .algebra import ONE, Polynomial, Scalar


class End(NamedTuple):
    at: Fraction
    is_open: bool


class Interval(NamedTuple):
    low: End | None = None
    high: End | None = None

    def narrowed(self, end: End, *, is_low: bool) -> Interval:
        if is_low:
            return self._replace(low=max(self.low or end, end))
        return self._replace(high=min(self.high or end, end, key=lambda one: (one.at, not one.is_open)))


Box = Mapping[str, Interval]
ANY = frozenset({-1, 0, 1})


def signs(value: Scalar, box: Box) -> frozenset[int]:
    """Returns the signs that the value may have on the box, where it is defined."""
    found = _of_polynomial(value.above, box)
    for factor in (factor for factor, power in value.below.items() if power % 2):
        found = frozenset(a * b for a in found for b in _of_polynomial(dict(factor), box) - {0}) or ANY
    return found


def _of_polynomial(polynomial: Polynomial, box: Box) -> frozenset[int]:
    value, may_vanish = Scalar(polynomial), list[list[str]]()
    if any(power % 2 and not any(box.get(name, ())) for monomial in polynomial for name, power in monomial):
        return ANY  # a number with no bound has an odd power
    for name in sorted(value.names):
        low, high = box.get(name, Interval())
        a, b = Scalar.of(f"{name} a"), Scalar.of(f"{name} b")
        if low and high:
            x, unit = Scalar.of(low.at) * a + Scalar.of(high.at) * b, a + b
        elif end := low or high:
            x, unit = Scalar.of(end.at) + (b if low else -a), ONE
        else:
            may_vanish.append([name])
            continue
        powers = _without_negative_powers(value.by_powers(name))
        value = Scalar.sum(c * (x**power * unit ** (max(powers) - power)) for power, c in powers.items())
        closed = [f"{name} {letter}" for letter, end in (("b", low), ("a", high)) if end and not end.is_open]
        may_vanish += [closed] if closed else []
    if len(found := {1 if c > 0 else -1 for c in value.above.values()}) > 1:
        return ANY
    # It is never 0 if, at each corner that belongs to the box, some term is not.
    terms = [{name for name, _ in monomial} for monomial in value.above]
    is_strict = all(any(term.isdisjoint(corner) for term in terms) for corner in itertools.product(*may_vanish))
    return frozenset(found if is_strict else {0, *found})


def _without_negative_powers(powers: dict[int, Scalar]) -> dict[int, Scalar]:
    """Multiplies by an even power of a name. That has been a divisor, so it is not 0, and the sign stays."""
    shift = 2 * ((1 - min([0, *powers])) // 2)
    return {power + shift: c for power, c in powers.items()}
