"""J. Altschuler and P. Parrilo, Acceleration by stepsize hedging I and II (2023)."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=10), steps=[[2**0.5, 2, 2**0.5]])
def silver_convex(s):
    """Gradient descent with the first three silver steps."""
    x = s.x
    for h in s.steps:
        x = x - h * s.gradient(x) / s.L
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.SmoothConvex(L=3.2, ell=0.1), doublings=2)
def silver_strongly_convex(s):
    """Gradient descent with the silver schedule of 2, 4 or more steps, for a known L/ℓ."""
    x, z, first = s.x, s.ell / s.L, []
    for _ in range(s.doublings):
        growth = 1 - z + (1 + (1 - z) ** 2) ** 0.5
        first, z = [*first, z / growth, *first], z * growth
    for t in [*first, z]:
        x = x - (1 + t * s.L / s.ell) / (1 + t) * s.gradient(x) / s.L
    yield lc.worst("the distance", lc.square(x - s.solution), per=lc.square(s.e))
