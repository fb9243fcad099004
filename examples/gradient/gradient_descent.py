"""Y. Drori and M. Teboulle, Performance of first-order methods for smooth convex minimization (2014).

The contraction is in Y. Nesterov, Introductory lectures on convex optimization (2004), Section 2.1.5.
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=3), N=[1, 2, 4])
def descent(s):
    """Gradient descent with the step 1/L."""
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))
    yield lc.at_most("the bound", s.value(x) - s.value(s.solution), s.L * lc.square(s.e) / (4 * s.N + 2))


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), points="y", h=[0.5, 1, 1.5, 1.9])
def descent_contraction(s):
    """One step of gradient descent brings two points closer."""
    x, y = (z - s.h * s.gradient(z) for z in (s.x, s.y))
    yield lc.worst("the distance", lc.square(x - y), per=lc.square(s.x - s.y))
