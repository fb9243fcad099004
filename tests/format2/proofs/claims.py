import lyapcheck as lc


def gap(s, x):
    return s.value(x) - s.value(s.solution)


@lc.claim(lc.SmoothConvex(), N=2)
def two_steps(s):
    """N gradient steps of length 1/L leave f − f* ≤ L r₀²/(4N + 2)."""
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.at_most("the gap", gap(s, x), s.L * lc.square(s.e) / (4 * s.N + 2))


def step(s):
    return s.x - s.h * s.gradient(s.x) / s.L


def energy(s):
    return s.k * s.h * gap(s, s.x) + s.L * lc.square(s.e) / 2


@lc.claim(lc.SmoothConvex(), lc.Iteration(step, until=20), h=lc.between(0, 1), potential=energy)
def every_step(s):
    """For every k, steps of length h/L leave k h (f − f*) ≤ L r₀²/2."""
    yield lc.at_most("the gap", s.k * s.h * gap(s, s.x), s.L * lc.square(s.e).first / 2)
