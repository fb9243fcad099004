"""A. Beck and M. Teboulle, A fast iterative shrinkage-thresholding algorithm for linear inverse problems (2009).

The simple momentum is that of A. Taylor, J. Hendrickx and F. Glineur, Exact worst-case performance of first-order
methods for composite convex optimization (2017).
"""

import lyapcheck as lc

PROBLEMS = lc.Sum(f=lc.SmoothConvex(L=1), h=lc.Convex())


def last_gap(s, momenta):
    x = y = s.x
    for momentum in momenta:
        x, previous = s.h.prox(y - s.f.gradient(y) / s.L, 1 / s.L), x
        y = x + momentum * (x - previous)
    return s.objective(x) - s.objective(s.solution)


@lc.claim(PROBLEMS, N=4)
def fista_worst(s):
    """FISTA."""
    t = [1]
    for _ in range(s.N):
        t.append((1 + (1 + 4 * t[-1] ** 2) ** 0.5) / 2)
    yield lc.worst("the gap", last_gap(s, [(t[k] - 1) / t[k + 1] for k in range(s.N)]), per=lc.square(s.e))


@lc.claim(PROBLEMS, N=4)
def fista_simple(s):
    """FISTA with the momentum k/(k + 3)."""
    yield lc.worst("the gap", last_gap(s, [k / (k + 3) for k in range(s.N)]), per=lc.square(s.e))
