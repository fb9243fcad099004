"""A. Taylor, J. Hendrickx and F. Glineur, Exact worst-case convergence rates of the proximal gradient method for
composite convex minimization (2018).
"""

import lyapcheck as lc


def distance(s):
    x = s.x
    for _ in range(s.N):
        x = s.h.prox(x - s.f.gradient(x) / s.L, 1 / s.L)
    return lc.worst("the distance", lc.square(x - s.solution), per=lc.square(s.e))


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1, ell=0.1), h=lc.Convex()), N=2)
def proximal_gradient(s):
    """The proximal gradient method."""
    yield distance(s)


@lc.claim(lc.Sum(f=lc.Quadratic(L=1, ell=0.1), h=lc.Convex()), N=2)
def proximal_gradient_on_quadratics(s):
    """The same, where the smooth part is quadratic."""
    yield distance(s)
