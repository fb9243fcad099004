"""B. He and X. Yuan, On the convergence rate of Douglas–Rachford operator splitting method (2015).

The two operators are F and the set's normal cone. The bound holds for every fixed point z*.
"""

import lyapcheck as lc


@lc.claim(lc.Monotone(on_set=True), N=[1, 2, 5], h=[0.5, 1, 4], points="z")
def douglas_rachford(s):
    """|z_{N+1} − z_N|² ≤ |z₀ − z*|²/(N + 1)."""
    z, step = s.z, s.h / s.L
    for _ in range(s.N + 1):
        previous, z = z, z + s.resolvent(2 * s.project(z) - z, step) - s.project(z)
    fixed = s.solution - step * s.operator(s.solution)
    yield lc.at_most("the last step", lc.square(z - previous), lc.square(s.z - fixed) / (s.N + 1))


def move(s):
    return s.resolvent(2 * s.project(s.w) - s.w, s.h / s.L) - s.project(s.w)


def distance(s):
    return lc.square(s.w - s.solution + s.h / s.L * s.operator(s.solution))


splitting = lc.Iteration(lambda s: {"x": s.x, "w": s.w + move(s)}, w="z", until=30)


def energy(s):
    return s.k * lc.square(move(s)) + distance(s)


@lc.claim(lc.Monotone(on_set=True), splitting, h=lc.between(0, 100), points="z", potential=energy)
def douglas_rachford_for_all(s):
    """For every k, from any w₀, |w_{k+1} − w_k|² ≤ |w₀ − z*|²/(k + 1)."""
    yield lc.at_most("the last step", lc.square(move(s)), distance(s).first / (s.k + 1))
