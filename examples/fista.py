"""A. Beck and M. Teboulle, A fast iterative shrinkage-thresholding algorithm (2009), Theorem 4.4."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(composite=True), N=[1, 2, 5, 10])
def fista(s):
    """F(x_N) − F* ≤ 2L r₀²/(N + 1)², for F = f + h."""
    x, y, t = s.x, s.x, 1
    for _ in range(s.N):
        previous, x, t_next = x, s.prox(y - s.gradient(y) / s.L, 1 / s.L), (1 + lc.sqrt(1 + 4 * t**2)) / 2
        y, t = x + (t - 1) / t_next * (x - previous), t_next
    yield lc.at_most("the gap", s.objective(x) - s.objective(s.solution), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


def step(s):
    x, t = s.prox(s.y - s.gradient(s.y) / s.L, 1 / s.L), (1 + lc.sqrt(1 + 4 * s.t**2)) / 2
    return {"x": x, "y": x + (s.t - 1) / t * (x - s.x), "t": t}


def gap(s):
    return s.objective(s.x) - s.objective(s.solution)


def energy(s):
    return 2 * (s.t**2 - s.t) * gap(s) + s.L * lc.square(s.e + s.t * (s.y - s.x))


@lc.claim(lc.SmoothConvex(composite=True), lc.Iteration(step, y="x", t=1, until=30), potential=energy)
def fista_for_all(s):
    """For every k ≥ 1, F(x_k) − F* ≤ 2L r₀²/(k + 1)²."""
    yield lc.at_most("the gap", gap(s), 2 * s.L * lc.square(s.e).first / (s.k + 1) ** 2, where=s.k >= 1)
