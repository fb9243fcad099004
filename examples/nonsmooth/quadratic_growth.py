"""B. Goujaud, A. Taylor and A. Dieuleveut, Optimal first-order methods for convex functions with a quadratic upper
bound (2022).
"""

import lyapcheck as lc


@lc.claim(lc.QuadraticGrowth(L=1), N=4, h=0.2)
def growth_constant_steps(s):
    """The subgradient method with a constant step."""
    x = s.x
    for _ in range(s.N):
        x = x - s.h * s.subgradient(x)
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.QuadraticGrowth(L=1), N=5)
def growth_falling_steps(s):
    """The subgradient method with their falling steps."""
    x, u = s.x, 1
    for _ in range(s.N):
        u = (u + (u**2 + 8) ** 0.5) / 2
        x = x - s.subgradient(x) / (u * s.L)
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.QuadraticGrowth(L=1), N=5)
def growth_heavy_ball(s):
    """A heavy ball that is optimal on this class."""
    x = previous = s.x
    for k in range(s.N):
        x, previous = x + (k * (x - previous) - s.subgradient(x) / s.L) / (k + 2), x
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))
