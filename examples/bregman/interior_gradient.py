"""A. Auslender and M. Teboulle, Interior gradient and proximal methods for convex and conic optimization (2006),
Section 5.
"""

import lyapcheck as lc


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1), Q=lc.ConvexSet(), also={"h": lc.Convex(ell=1)}), N=5)
def improved_interior_gradient(s):
    """Their accelerated method, with c = 1 and the step 1."""
    x, z, c, best = s.x, s.x, 1, s.f.value(s.solution)
    for _ in range(s.N):
        a = ((c**2 + 4 * c) ** 0.5 - c) / 2
        c, g = (1 - a) * c, s.f.gradient(x + a * (z - x))
        z = (s.h + s.Q).minimiser(tilt=a / c * g - s.h.subgradient(z))
        x = x + a * (z - x)
    yield lc.worst("the gap", s.f.value(x) - best, per=s.h.divergence(s.solution, s.x) + s.f.value(s.x) - best)
