"""O. Güler, On the convergence of the proximal point algorithm for convex minimization (1991); and New proximal point
algorithms for convex minimization (1992).
"""

import lyapcheck as lc


@lc.claim(lc.Convex(), N=4, h=3)
def proximal_point(s):
    """The proximal point method."""
    x = s.x
    for _ in range(s.N):
        x = s.prox(x, s.h)
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.Convex(), A=5, steps=[[10 / 11, 20 / 11, 30 / 11]])
def fast_proximal_point(s):
    """Its accelerated form."""
    x, v, A, best = s.x, s.x, s.A, s.value(s.solution)
    for h in s.steps:
        a = (((A * h) ** 2 + 4 * A * h) ** 0.5 - A * h) / 2
        x = s.prox(y := x + a * (v - x), h)
        v, A = v + (x - y) / a, (1 - a) * A
    yield lc.worst("the gap", s.value(x) - best, per=s.value(s.x) - best + s.A * lc.square(s.e) / 2)
