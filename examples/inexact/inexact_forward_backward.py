"""M. Barré, A. Taylor and F. Bach, A note on approximate accelerated forward-backward methods with absolute and
relative errors, and possibly strongly convex objectives (2022).
"""

import lyapcheck as lc

POINTS = [f"{name}{k}" for k in range(5) for name in "uw"]


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1.3), h=lc.Convex()), zeta=0.45, points=POINTS)
def inexact_fista(s):
    """Each of five steps takes any primal point x and any subgradient v of h whose duality gap is small."""
    x, z, A, step = s.x, s.x, 0, 1 / s.L
    for k in range(5):
        a = (eta := (1 - s.zeta**2) * step) / 2 + (eta**2 / 4 + eta * A) ** 0.5
        g, w = s.f.gradient(y := x + a / (A + a) * (z - x)), getattr(s, f"w{k}")
        x, v = getattr(s, f"u{k}"), s.h.subgradient(w)
        gap = lc.square(x - y + step * (g + v)) / 2 + step * s.h.divergence(x, w)
        s.assume(gap <= (s.zeta * step) ** 2 * lc.square(g + v) / 2)
        z, A = z - a * (g + v), A + a
    yield lc.worst("the gap", s.objective(x) - s.objective(s.solution), per=lc.square(s.e))
