"""M. Barré, A. Taylor and F. Bach, Principled analyses and design of first-order methods with inexact proximal
operators (2023).

An inexact proximal point of z is the exact one of a point near z, and `s.assume` says how near. The splitting is
that of J. Eckstein and W. Yao (2018).
"""

import lyapcheck as lc


@lc.claim(lc.Convex(), h=10, sigma=0.65, points="z0 z1 z2 z3 z4")
def inexact_proximal_point(s):
    """The error of each step is at most σ times its length."""
    x = s.x
    for z in (s.z0, s.z1, s.z2, s.z3, s.z4):
        x, previous = s.prox(z, s.h), x
        s.assume(lc.square(z - previous) <= s.sigma**2 * lc.square(x - previous))
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=5, ell=0.1), g=lc.Convex()), h=1.4, sigma=0.2, points="z0 z1 z2 z3 z4")
def inexact_douglas_rachford(s):
    """Five steps of Douglas–Rachford splitting, in which the proximal point of f is inexact."""
    w, fixed = s.x, s.solution + s.h * s.f.gradient(s.solution)
    for z in (s.z0, s.z1, s.z2, s.z3, s.z4):
        x = s.f.prox(z, s.h)
        y = s.g.prox(2 * x - z, s.h)
        s.assume(lc.square(z - w) <= s.sigma**2 * lc.square(y - w + z - x))
        w = w + y - x
    yield lc.worst("the distance", lc.square(w - fixed), per=lc.square(s.x - fixed))
