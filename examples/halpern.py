"""F. Lieder, On the convergence rate of the Halpern-iteration (2021), Theorem 2.1. It is tight."""

import lyapcheck as lc


@lc.claim(lc.Nonexpansive(), N=[1, 2, 5, 10])
def halpern(s):
    """|x_N − T(x_N)| ≤ 2r₀/(N + 1)."""
    x = s.x
    for k in range(s.N):
        x = (s.x + (k + 1) * s.operator(x)) / (k + 2)
    yield lc.at_most("the residual", lc.norm(x - s.operator(x)), 2 * lc.norm(s.e) / (s.N + 1))


def step(s):
    return {"x": (s.anchor + (s.k + 1) * s.operator(s.x)) / (s.k + 2), "anchor": s.anchor}


@lc.claim(lc.Nonexpansive(), lc.Iteration(step, anchor="x", until=30))
def halpern_for_all(s):
    """For every k, |x_k − T(x_k)| ≤ 2r₀/(k + 1)."""
    yield lc.at_most("the residual", lc.norm(s.x - s.operator(s.x)), 2 * lc.norm(s.e).first / (s.k + 1))
