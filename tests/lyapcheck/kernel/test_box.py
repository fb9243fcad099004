"""The signs found on a box, and the algebra beneath them, agree with exact values at points."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from lyapcheck.kernel.algebra import Scalar
from lyapcheck.kernel.box import ANY, End, Interval, signs

NEAR = Fraction(1, 1000)


def at(value, point):
    def polynomial(terms):
        return sum(c * math.prod(point[name] ** power for name, power in monomial) for monomial, c in terms)

    return polynomial(value.above.items()) / math.prod((polynomial(f) ** k for f, k in value.below.items()), start=1)


def formula(rng, depth):
    """Returns a random rational function, and the function of a point that computes it in fractions."""
    if not depth or rng.random() < 0.15:
        leaf = rng.choice(["x", "x", "y", "y", Fraction(rng.randint(-2, 2))])
        return Scalar.of(leaf), lambda point: point.get(leaf, leaf)
    (a, f), (b, g), operation = formula(rng, depth - 1), formula(rng, depth - 1), rng.choice("++-**/^")
    if operation == "/" and not b.is_zero:
        return a / b, lambda point: f(point) / g(point)
    return {
        "+": (a + b, lambda point: f(point) + g(point)),
        "-": (a - b, lambda point: f(point) - g(point)),
        "*": (a * b, lambda point: f(point) * g(point)),
    }.get(operation, (a**2, lambda point: f(point) ** 2))


def interval(rng):
    """Returns a random interval, and points of it that include its closed ends."""
    ends = sorted(Fraction(rng.randint(-2, 2)) for _ in "ab")
    low, high = (End(end, rng.random() < 0.5) if rng.random() < 0.7 else None for end in ends)
    points = {-50, 50, Fraction(1, 2), *(k + step for k in range(-2, 3) for step in (-NEAR, 0, NEAR))}
    points = [x for x in points if not low or x > low.at or (x == low.at and not low.is_open)]
    points = [x for x in points if not high or x < high.at or (x == high.at and not high.is_open)]
    return Interval(low, high), list(map(Fraction, points))


def test_every_sign_at_a_point_is_among_those_of_the_box():
    rng, found = random.Random(0), set()
    for _ in range(500):
        (value, exact), (first, xs), (second, ys) = formula(rng, rng.randint(1, 3)), interval(rng), interval(rng)
        found.add(allowed := signs(value, {"x": first, "y": second}))
        for x, y in itertools.islice(itertools.product(xs, ys), 3 if allowed == ANY else None):
            try:
                number = exact({"x": x, "y": y})
            except ZeroDivisionError:
                continue
            assert at(value, {"x": x, "y": y}) == number
            assert (number > 0) - (number < 0) in allowed, (value.above, value.below, first, second, x, y)
    assert found == {frozenset(one) for one in ({1}, {-1}, {0}, {0, 1}, {-1, 0}, {-1, 1}, ANY)}


A, ONE = Scalar.of("a"), Scalar.of(1)


def test_nothing_is_known_of_a_symbol_until_it_is_bounded():
    assert [signs(value, {}) for value in (A, A**2, ONE + A**2)] == [ANY, {0, 1}, {1}]
    box = {"a": Interval(End(Fraction(0), False))}
    assert [signs(value, box) for value in (A, -ONE - A, A - ONE)] == [{0, 1}, {-1}, ANY]


@pytest.mark.parametrize("is_low", [True, False])
def test_an_interval_keeps_its_tightest_end(is_low):
    ends = [End(Fraction(0), True), End(Fraction(0), False), End(Fraction(-1 if is_low else 1), True)]
    for order in itertools.permutations(ends):
        found = Interval()
        for end in order:
            found = found.narrowed(end, is_low=is_low)
        assert found == (Interval(low=ends[0]) if is_low else Interval(high=ends[0]))
