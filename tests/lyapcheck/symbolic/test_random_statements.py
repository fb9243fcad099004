"""Random programs of oracle calls say the same traced as run, and only true bounds are proved."""

import random

import numpy as np
import pytest

import lyapcheck as lc
from lyapcheck.proving.cases import solved
from lyapcheck.symbolic import guard
from lyapcheck.symbolic.tracer import Setting, traced

CLASSES = [
    lc.SmoothConvex(),
    lc.SmoothConvex(kappa=10),
    lc.SmoothConvex(composite=True),
    lc.SmoothConvex(on_set=True, bounded=True),
    lc.Smooth(),
    lc.Monotone(),
    lc.Monotone(kappa=4, on_set=True),
    lc.Cocoercive(),
    lc.Nonexpansive(),
]
WEIGHTS = [1, 0.5, 2 / 3, 0.3, 1.25, 0.5**0.5]


def program(problems, seed, steps):
    """Returns a function of `s` that makes random steps, and returns the points that it reaches."""

    def points(s):
        rng, found = random.Random(seed), [s.x]
        slope = s.gradient if "gradient" in problems.offered else s.operator
        for _ in range(steps):
            x, y, w = found[-1].copy(), rng.choice(found), rng.choice(WEIGHTS)
            x += rng.choice(WEIGHTS) * (x - y) * rng.choice([-1, 0, 1])
            x -= w * (y - slope(y) if isinstance(problems, lc.Nonexpansive) else slope(y) / s.L)
            if problems.on_set:
                x = s.project(x)
            elif "prox" in problems.offered:
                x = s.prox(x, w / s.L)
            elif "resolvent" in problems.offered and rng.random() < 0.5:
                x = s.resolvent(x, w / s.L)
            found.append(x)
        return found

    return points


def side(s, points, rng, has_values):
    a, b, c = (rng.choice([*points, s.solution]) for _ in "abc")
    kinds = [lambda: lc.square(a - b), lambda: (a - c) @ (points[-1] - b), lambda: np.dot(a - b, s.e)]
    kinds += [lambda: (s.value(a) - s.value(b)) / s.L, lambda: s.gradient(c) @ (a - b) / s.L] * has_values
    first, second = (rng.choice(WEIGHTS) * rng.choice(kinds)() for _ in "ab")
    return rng.choice([lambda: first + second, lambda: first - second, lambda: lc.minimum(first, second)])()


@pytest.mark.parametrize("problems", CLASSES, ids=repr)
@pytest.mark.parametrize("seed", range(4))
def test_a_random_statement_has_the_same_value_traced_as_run(problems, seed):
    def statement(s):
        rng, points = random.Random(f"{seed}{problems}"), program(problems, seed, 1 + seed)(s)
        for relation in (lc.at_most, lc.equal):
            pair = (side(s, points, rng, "value" in problems.offered) + lc.square(s.e) for _ in "ab")
            yield relation(relation.__name__, *pair)

    trace = traced(Setting.of(lc.claim(problems)(statement), {}))
    assert (len(trace.goals), trace.limit) == (3, None)
    guard.confirm(trace)
    trace.goals[0] = trace.goals[0]._replace(lhs=trace.goals[0].lhs * 1.001)
    with pytest.raises(guard.MismatchError, match="left side"):
        guard.confirm(trace)


def distance(problems, seed, factor):
    @lc.claim(problems)
    def mine(s):
        last = program(problems, seed, 2)(s)[-1]
        yield lc.at_most("the distance", lc.square(last - s.solution), factor * lc.square(s.e))

    return mine


@pytest.mark.parametrize(("seed", "problems"), list(enumerate(CLASSES)), ids=repr)
def test_a_bound_that_a_real_run_breaks_is_never_proved(seed, problems):
    def case(factor):
        return solved(distance(problems, seed, factor), {})[0]

    attained, proved = map(case(1).get, ("attained", "proved_factor"))
    assert 0 < attained <= proved * (1 + 1e-9)
    assert not case((1 - 1e-7) * attained)["proved"]
    assert case(1.01 * proved)["proved"]
