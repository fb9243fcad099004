"""E. Ghadimi, H. Feyzmahdavian and M. Johansson, Global convergence of the heavy-ball method for convex
optimization (2015).
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), N=2, h=0.5)
def heavy_ball_momentum(s):
    """Polyak's heavy ball, with the greatest momentum that they allow."""
    x, previous, best = s.x, s.x, s.value(s.solution)
    momentum = ((1 - s.h * s.ell) * (1 - s.h * s.L)) ** 0.5
    for _ in range(s.N):
        x, previous = x - s.h * s.gradient(x) + momentum * (x - previous), x
    yield lc.worst("the gap", s.value(x) - best, per=s.value(s.x) - best)
