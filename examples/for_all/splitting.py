"""B. He and X. Yuan, On the convergence rate of Douglas–Rachford operator splitting method (2015)."""

import math

import lyapcheck as lc


def move(s):
    x = s.B.resolvent(s.x, s.h)
    return s.A.resolvent(2 * x - s.x, s.h) - x


def distance(s):
    return lc.square(s.e - s.h * s.B.operator(s.solution))


@lc.claim(
    lc.Sum(A=lc.MaximalMonotone(), B=lc.MaximalMonotone()),
    lc.Iteration(lambda s: s.x + move(s), until=20),
    h=lc.between(0, math.inf),
    potential=lambda s: s.k * lc.square(move(s)) + distance(s),
)
def splitting_for_all(s):
    """For any two maximal monotone operators and every k, |w_{k+1} − w_k|² ≤ |w₀ − w*|²/(k + 1)."""
    yield lc.at_most("the last step", lc.square(move(s)), distance(s).first / (s.k + 1))
