"""Y. Drori and M. Teboulle, Performance of first-order methods for smooth convex minimization (2014), Theorem 3.1."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(), N=[1, 2, 5, 10])
def gradient_descent(s):
    """f(x_N) − f* ≤ L r₀²/(4N + 2)."""
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), s.L * lc.square(s.e) / (4 * s.N + 2))


@lc.claim(lc.SmoothConvex(), lc.Iteration(lambda s: s.x - s.gradient(s.x) / s.L, until=30))
def gradient_descent_for_all(s):
    """For every k, f(x_k) − f* ≤ L r₀²/(4k + 2)."""
    yield lc.at_most("the gap", s.value(s.x) - s.value(s.solution), s.L * lc.square(s.e).first / (4 * s.k + 2))
