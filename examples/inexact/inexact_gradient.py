"""E. de Klerk, F. Glineur and A. Taylor, Worst-case convergence analysis of inexact gradient and Newton methods
through semidefinite programming performance estimation (2020).

The accelerated form is in A. Taylor, J. Hendrickx and F. Glineur, Exact worst-case performance of first-order methods
for composite convex optimization (2017).
"""

import lyapcheck as lc


def noisy(s, x):
    return s.gradient(x) + s.error(at_most=s.epsilon * lc.norm(s.gradient(x)))


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), N=[2, 5], epsilon=0.1)
def inexact_descent(s):
    """Gradient descent with a relative error in each gradient."""
    x, best, h = s.x, s.value(s.solution), 2 / ((1 + s.epsilon) * s.L + (1 - s.epsilon) * s.ell)
    for _ in range(s.N):
        x = x - h * noisy(s, x)
    yield lc.worst("the gap", s.value(x) - best, per=s.value(s.x) - best)


@lc.claim(lc.SmoothConvex(L=1), N=5, epsilon=0.1)
def inexact_nesterov(s):
    """Nesterov's method with such errors."""
    x = y = s.x
    for k in range(s.N):
        x, previous = y - noisy(s, y) / s.L, x
        y = x + k / (k + 3) * (x - previous)
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))
