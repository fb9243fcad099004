"""A. Defazio, F. Bach and S. Lacoste-Julien, SAGA: a fast incremental gradient method with support for non-strongly
convex composite objectives (2014), Theorem 1.
"""

import lyapcheck as lc


@lc.claim(lc.Sum(f=[lc.SmoothConvex(L=1, ell=0.1)] * 5, h=lc.Convex()), points="y0 y1 y2 y3 y4")
def saga(s):
    """One step lowers their Lyapunov function in the mean. The table has the gradients at y₀ to y₄."""
    table, n = [s.y0, s.y1, s.y2, s.y3, s.y4], len(s.f)
    step, gradients = 1 / (2 * (n * s.f.ell + s.L)), [f.gradient(y) for f, y in zip(s.f, table, strict=True)]

    def V(x, table):
        heights = lc.mean(f.divergence(y, s.solution) for f, y in zip(s.f, table, strict=True))
        return heights + lc.square(x - s.solution) / (2 * step * (1 - step * s.f.ell) * n)

    xs = [s.h.prox(s.x - step * (f.gradient(s.x) - gradients[i] + lc.mean(gradients)), step) for i, f in enumerate(s.f)]
    after = lc.mean(V(x, [*table[:i], s.x, *table[i + 1 :]]) for i, x in enumerate(xs))
    yield lc.worst("its Lyapunov function", after, per=V(s.x, table))
