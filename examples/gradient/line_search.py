"""E. de Klerk, F. Glineur and A. Taylor, On the worst-case complexity of the gradient method with exact line search
for smooth strongly convex functions (2017).
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), N=2)
def exact_line_search(s):
    """Steepest descent."""
    x, best = s.x, s.value(s.solution)
    for _ in range(s.N):
        x = s.minimiser(start=x, along=[s.gradient(x)])
    yield lc.worst("the gap", s.value(x) - best, per=s.value(s.x) - best)


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), N=2, epsilon=0.1)
def inexact_line_search(s):
    """An exact search along a gradient that has a relative error."""
    x, best = s.x, s.value(s.solution)
    for _ in range(s.N):
        g = s.gradient(x)
        x = s.minimiser(start=x, along=[g + s.error(at_most=s.epsilon * lc.norm(g))])
    yield lc.worst("the gap", s.value(x) - best, per=s.value(s.x) - best)
