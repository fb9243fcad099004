"""E. Ryu and S. Boyd, A primer on monotone operator methods (2016); P. Giselsson and S. Boyd, Linear convergence and
metric selection for Douglas–Rachford splitting and ADMM (2017).

The accelerated form is that of P. Patrinos, L. Stella and A. Bemporad (2014).
"""

import lyapcheck as lc


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1), g=lc.Convex()), N=5, h=1)
def douglas_rachford_gap(s):
    """Douglas–Rachford splitting, by the distance of its first proximal point from x*."""
    w = s.x
    for _ in range(s.N):
        y = s.g.prox(2 * (x := s.f.prox(w, s.h)) - w, s.h)
        w = w + y - x
    yield lc.worst("the gap", s.objective(y) - s.objective(s.solution), per=lc.square(s.f.prox(s.x, s.h) - s.solution))


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1, ell=0.1), g=lc.Convex()), N=2, h=3, points="y")
def douglas_rachford_contraction(s):
    """Two runs come closer."""
    ws = [s.x, s.y]
    for _ in range(s.N):
        ws = [w + s.f.prox(2 * s.g.prox(w, s.h) - w, s.h) - s.g.prox(w, s.h) for w in ws]
    yield lc.worst("the distance", lc.square(ws[0] - ws[1]), per=lc.square(s.x - s.y))


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1, ell=0.1), g=lc.Convex()), N=2, h=0.9)
def fast_douglas_rachford(s):
    """The splitting with a relaxation and momentum."""
    u, w, fixed = s.x, s.x, s.solution + s.h * s.f.gradient(s.solution)
    for k in range(s.N):
        y = s.g.prox(2 * (x := s.f.prox(u, s.h)) - u, s.h)
        w, previous = u + (1 - s.h * s.L) / (1 + s.h * s.L) * (y - x), w
        u = w + max(k - 1, 0) / (k + 2) * (w - previous)
    yield lc.worst("the gap", s.objective(y) - s.objective(s.solution), per=lc.square(s.x - fixed))
