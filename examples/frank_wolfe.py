"""M. Jaggi, Revisiting Frank–Wolfe (2013), Theorem 1, where L·D² bounds the curvature constant."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(on_set=True), N=[1, 2, 5, 10])
def frank_wolfe(s):
    """f(x_N) − f* ≤ 2L D²/(N + 2), where D is the set's diameter."""
    x = s.x
    for k in range(s.N):
        x = x + 2 / (k + 2) * (s.linear_minimiser(s.gradient(x)) - x)
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), 2 * s.L * s.diameter**2 / (s.N + 2))


def step(s):
    return s.x + 2 / (s.k + 2) * (s.linear_minimiser(s.gradient(s.x)) - s.x)


def gap(s):
    return s.value(s.x) - s.value(s.solution)


def energy(s):
    return s.k * (s.k + 1) * (gap(s) - 2 * s.L * s.diameter**2 / (s.k + 2))


@lc.claim(lc.SmoothConvex(on_set=True), lc.Iteration(step, until=30), potential=energy)
def frank_wolfe_for_all(s):
    """For every k ≥ 1, f(x_k) − f* ≤ 2L D²/(k + 2)."""
    yield lc.at_most("the gap", gap(s), 2 * s.L * s.diameter**2 / (s.k + 2), where=s.k >= 1)
