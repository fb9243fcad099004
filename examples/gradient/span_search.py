"""Y. Drori and A. Taylor, Efficient first-order methods for convex minimization: a constructive approach (2020).

The second class is that of B. Goujaud, A. Taylor and A. Dieuleveut (2022).
"""

import lyapcheck as lc


def last_gap(s):
    x, gradients = s.x, []
    for _ in range(s.N):
        gradients.append(s.subgradient(x))
        x = s.minimiser(start=s.x, along=gradients)
    return s.value(x) - s.value(s.solution)


@lc.claim(lc.SmoothConvex(L=1), N=2)
def greedy_method(s):
    """Each step minimises over the span of all gradients so far."""
    yield lc.worst("the gap", last_gap(s), per=lc.square(s.e))


@lc.claim(lc.QuadraticGrowth(L=1), N=5)
def greedy_method_with_growth(s):
    """The same, on a convex function under a quadratic."""
    yield lc.worst("the gap", last_gap(s), per=lc.square(s.e))
