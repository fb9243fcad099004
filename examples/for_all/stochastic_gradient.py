"""R. Gower and others, SGD: general analysis and improved rates (2019), Theorem 3.1; G. Garrigos and R. Gower, Handbook
of convergence theorems for (stochastic) gradient methods (2023).

Each inequality holds at any state, for the mean over the next index. So it holds in expectation at every step.
"""

import math

import lyapcheck as lc


def variance(s):
    return lc.mean(lc.square(f.gradient(s.solution)) for f in s.f)


@lc.claim(lc.Sum(f=[lc.SmoothConvex(kappa=10)] * 3), h=lc.between(0, 0.5))
def sgd_for_all(s):
    """For every step up to 1/(2L), E|x⁺ − x*|² ≤ (1 − αℓ)|x − x*|² + 2α²σ²."""
    step = s.h / s.L
    after = lc.mean(lc.square(s.e - step * f.gradient(s.x)) for f in s.f)
    yield lc.at_most("the distance", after, (1 - step * s.ell) * lc.square(s.e) + 2 * step**2 * variance(s))


@lc.claim(lc.Sum(f=[lc.SmoothConvex()] * 3), k=lc.between(0, math.inf))
def sgd_potential(s):
    """For every k, the step α = 1/(L(k + 2)) gives E|x⁺ − x*|² + 2α(1 − 2αL)(f − f*) ≤ |x − x*|² + 2α²σ²."""
    step, gap = 1 / (s.L * (s.k + 2)), s.f.value(s.x) - s.f.value(s.solution)
    after = lc.mean(lc.square(s.e - step * f.gradient(s.x)) for f in s.f)
    yield lc.at_most(
        "the potential", after + 2 * step * (1 - 2 * step * s.L) * gap, lc.square(s.e) + 2 * step**2 * variance(s)
    )
