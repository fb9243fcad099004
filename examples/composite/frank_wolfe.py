"""M. Jaggi, Revisiting Frank–Wolfe: projection-free sparse convex optimization (2013)."""

import lyapcheck as lc


@lc.claim(lc.Sum(f=lc.SmoothConvex(L=1), Q=lc.ConvexSet(diameter=1)), N=5)
def conditional_gradient(s):
    """The method of Frank and Wolfe, from any point of the set."""
    x = s.Q.project(s.x)
    for k in range(s.N):
        x = x + 2 / (k + 2) * (s.Q.linear_minimiser(s.f.gradient(x)) - x)
    yield lc.worst("the gap", s.f.value(x) - s.f.value(s.solution))
