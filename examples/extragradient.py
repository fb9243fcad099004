"""E. Gorbunov, N. Loizou and G. Gidel, Extragradient method: O(1/K) last-iterate convergence (2022)."""

import lyapcheck as lc


@lc.claim(lc.Monotone(), N=[1, 2, 5, 10], h=lc.between(0, 0.5**0.5))
def extragradient(s):
    """With the step γ = h/L, |F(x_N)|² ≤ r₀²/(γ²(1 − L²γ²)(N + 1))."""
    x, step = s.x, s.h / s.L
    for _ in range(s.N):
        x = x - step * s.operator(x - step * s.operator(x))
    yield lc.at_most("the residual", lc.square(s.operator(x)), lc.square(s.e) / (step**2 * (1 - s.h**2) * (s.N + 1)))


def advance(s):
    return s.x - s.h / s.L * s.operator(s.x - s.h / s.L * s.operator(s.x))


def residual(s):
    return (s.h / s.L) ** 2 * (1 - s.h**2) * lc.square(s.operator(s.x))


def energy(s):
    return s.k * residual(s) + lc.square(s.e)


@lc.claim(lc.Monotone(), lc.Iteration(advance, until=30), h=lc.between(0, 0.5**0.5), potential=energy)
def extragradient_for_all(s):
    """For every k, γ²(1 − L²γ²)|F(x_k)|² ≤ r₀²/(k + 1)."""
    yield lc.at_most("the residual", residual(s), lc.square(s.e).first / (s.k + 1))
