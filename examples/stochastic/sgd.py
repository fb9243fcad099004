"""B. Hu, P. Seiler and L. Lessard, Analysis of biased stochastic gradient descent using sequential semidefinite
programs (2021). An expectation over the index is a mean.
"""

import lyapcheck as lc

PROBLEMS = lc.Sum(f=[lc.SmoothConvex(L=1, ell=0.1)] * 5)


def variance(s):
    return lc.mean(lc.square(f.gradient(s.solution)) for f in s.f)


def next_distance(s):
    return lc.mean(lc.square(s.e - s.h * f.gradient(s.x)) for f in s.f)


@lc.claim(PROBLEMS, h=0.7)
def sgd(s):
    """One step from a distance of at most 2, where the gradients at x* have a variance of at most 1."""
    s.assume(lc.square(s.e) <= 4, variance(s) <= 1)
    yield lc.worst("the distance", next_distance(s))


@lc.claim(PROBLEMS, h=2.3)
def sgd_interpolating(s):
    """One step, where x* minimises every term."""
    s.assume(variance(s) <= 0)
    yield lc.worst("the distance", next_distance(s), per=lc.square(s.e))
