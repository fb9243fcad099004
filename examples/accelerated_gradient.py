"""Yu. Nesterov's method of 1983, with the bound of A. Beck and M. Teboulle (2009), Theorem 4.4."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(), N=[1, 2, 5, 10])
def accelerated_gradient(s):
    """f(x_N) − f* ≤ 2L r₀²/(N + 1)²."""
    x, y, t = s.x, s.x, 1
    for _ in range(s.N):
        previous, x, t_next = x, y - s.gradient(y) / s.L, (1 + lc.sqrt(1 + 4 * t**2)) / 2
        y, t = x + (t - 1) / t_next * (x - previous), t_next
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


def step(s):
    x, t = s.y - s.gradient(s.y) / s.L, (1 + lc.sqrt(1 + 4 * s.t**2)) / 2
    return {"x": x, "y": x + (s.t - 1) / t * (x - s.x), "t": t}


def gap(s):
    return s.value(s.x) - s.value(s.solution)


def energy(s):
    return 2 * (s.t**2 - s.t) * gap(s) + s.L * lc.square(s.e + s.t * (s.y - s.x))


@lc.claim(lc.SmoothConvex(), lc.Iteration(step, y="x", t=1, until=30), potential=energy)
def accelerated_gradient_for_all(s):
    """For every k ≥ 1, f(x_k) − f* ≤ 2L r₀²/(k + 1)²."""
    yield lc.at_most("the gap", gap(s), 2 * s.L * lc.square(s.e).first / (s.k + 1) ** 2, where=s.k >= 1)
