"""D. Kim and J. Fessler, Optimized first-order methods for smooth convex minimization (2016), Theorem 2: tight."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(), N=[1, 2, 5, 10])
def optimized_gradient(s):
    """f(y_N) − f* ≤ L r₀²/(2θ_N²)."""
    x, y, theta = s.x, s.x, 1
    for k in range(1, s.N + 1):
        previous, x, new = x, y - s.gradient(y) / s.L, (1 + lc.sqrt(1 + (8 if k == s.N else 4) * theta**2)) / 2
        y, theta = x + (theta - 1) / new * (x - previous) + theta / new * (x - y), new
    yield lc.at_most("the gap", s.value(y) - s.value(s.solution), s.L * lc.square(s.e) / (2 * theta**2))


def step(s):
    x, t = s.y - s.gradient(s.y) / s.L, (1 + lc.sqrt(1 + 4 * s.t**2)) / 2
    return {"x": x, "y": x + (s.t - 1) / t * (x - s.x) + s.t / t * (x - s.y), "t": t}


def energy(s):
    g = s.gradient(s.y)
    z = s.e + s.t * (s.y - s.x) - 2 * s.t * g / s.L
    return 4 * s.t**2 * (s.value(s.y) - s.value(s.solution) - lc.square(g) / (2 * s.L)) + s.L * lc.square(z)


@lc.claim(lc.SmoothConvex(), lc.Iteration(step, y="x", t=1, until=30), potential=energy)
def optimized_gradient_for_all(s):
    """For every k, the last step θ_N² = 2θ_{N−1}² + θ_N from y_k gives f − f* ≤ L r₀²/(2θ_N²), for N = k + 1."""
    x, last = s.y - s.gradient(s.y) / s.L, (1 + lc.sqrt(1 + 8 * s.t**2)) / 2
    y = x + (s.t - 1) / last * (x - s.x) + s.t / last * (x - s.y)
    yield lc.at_most("the gap", s.value(y) - s.value(s.solution), s.L * lc.square(s.e).first / (2 * last**2))
