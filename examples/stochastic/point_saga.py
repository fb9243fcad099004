"""A. Defazio, A simple practical accelerated method for finite sums (2016), Theorem 5."""

import lyapcheck as lc


@lc.claim(lc.Sum(f=[lc.SmoothConvex(L=1, ell=0.01)] * 5), points="y0 y1 y2 y3 y4")
def point_saga(s):
    """One step lowers his Lyapunov function in the mean. The table has any vectors."""
    table, n, after = [y - s.solution for y in (s.y0, s.y1, s.y2, s.y3, s.y4)], len(s.f), []
    step = (((n - 1) ** 2 + 4 * n * s.L / s.ell) ** 0.5 - n + 1) / (2 * n * s.L)

    def V(x, table):
        errors = lc.mean(lc.square(g - f.gradient(s.solution)) for f, g in zip(s.f, table, strict=True))
        return lc.square(x - s.solution) + errors / (s.ell * s.L)

    for i, f in enumerate(s.f):
        x = f.prox(s.x + step * (table[i] - lc.mean(table)), step)
        after.append(V(x, [*table[:i], f.gradient(x), *table[i + 1 :]]))
    yield lc.worst("its Lyapunov function", lc.mean(after), per=V(s.x, table))
