"""Y. Nesterov, A method for solving the convex programming problem with convergence rate O(1/k²) (1983).

The strongly convex form is in A. d'Aspremont, D. Scieur and A. Taylor, Acceleration methods (2021), Chapter 4.
"""

import lyapcheck as lc


def last_gap(s, momenta):
    x = y = s.x
    for momentum in momenta:
        x, previous = y - s.gradient(y) / s.L, x
        y = x + momentum * (x - previous)
    return s.value(x) - s.value(s.solution)


@lc.claim(lc.SmoothConvex(L=1), N=[1, 3, 5])
def nesterov_convex(s):
    """The momentum is (tₖ − 1)/tₖ₊₁."""
    t = [1]
    for _ in range(s.N):
        t.append((1 + (1 + 4 * t[-1] ** 2) ** 0.5) / 2)
    yield lc.worst("the gap", last_gap(s, [(t[k] - 1) / t[k + 1] for k in range(s.N)]), per=lc.square(s.e))


@lc.claim(lc.SmoothConvex(L=1), N=[1, 3, 5])
def nesterov_simple(s):
    """The momentum is k/(k + 3)."""
    yield lc.worst("the gap", last_gap(s, [k / (k + 3) for k in range(s.N)]), per=lc.square(s.e))


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), N=2)
def nesterov_strongly_convex(s):
    """The momentum is constant."""
    root, first = (s.ell / s.L) ** 0.5, s.value(s.x) - s.value(s.solution) + s.ell * lc.square(s.e) / 2
    yield lc.worst("the gap", last_gap(s, [(1 - root) / (1 + root)] * s.N), per=first)
