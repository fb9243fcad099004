"""Y. Nesterov, Introductory lectures on convex optimization (2004), Section 3.2.3.

The ε-subgradient method is in R. Díaz Millán and M. Pentón Machado, Inexact proximal ε-subgradient methods (2019).
"""

import lyapcheck as lc


@lc.claim(lc.Convex(lipschitz=2), N=3, h=[0.1, 0.25, 0.5])
def subgradient_method(s):
    """The best gap of the subgradient method with a constant step, from a distance of at most 1."""
    s.assume(lc.square(s.e) <= 1)
    xs = [s.x]
    for _ in range(s.N):
        xs.append(xs[-1] - s.h * s.subgradient(xs[-1]))
    yield lc.worst("the best gap", min(map(s.value, xs)) - s.value(s.solution))


@lc.claim(lc.Convex(), h=0.5, epsilon=0.1, points="y0 y1 y2")
def epsilon_subgradient_method(s):
    """An ε-subgradient at x is a subgradient at some y whose tangent is within ε of f(x)."""
    xs = [s.x]
    for y in (s.y0, s.y1, s.y2):
        s.assume(s.divergence(xs[-1], y) <= s.epsilon, lc.square(s.subgradient(y)) <= 4)
        xs.append(xs[-1] - s.h * s.subgradient(y))
    s.assume(lc.square(s.e) <= 1, lc.square(s.subgradient(xs[-1])) <= 4)
    yield lc.worst("the best gap", min(map(s.value, xs)) - s.value(s.solution))
