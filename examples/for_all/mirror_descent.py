"""A. Beck and M. Teboulle, Mirror descent and nonlinear projected subgradient methods for convex optimization (2003),
Theorem 4.1; H. Bauschke, J. Bolte and M. Teboulle, A descent lemma beyond Lipschitz gradient continuity (2017).
"""

import math

import lyapcheck as lc


def gap(s):
    return s.f.value(s.x) - s.f.value(s.solution)


def distance(s):
    return s.h.divergence(s.solution, s.x)


mirror = lc.Iteration(lambda s: s.h.minimiser(tilt=s.a * s.f.subgradient(s.x) - s.h.subgradient(s.x)), until=10)


@lc.claim(
    lc.Sum(f=lc.Convex(lipschitz=1), also={"h": lc.Convex(ell=1)}),
    mirror,
    a=lc.between(0, math.inf),
    potential=lambda s: s.a * (gap(s).sum_so_far() - gap(s)) + distance(s) - s.k * s.a**2 / 2,
)
def mirror_descent(s):
    """For every k and every step α, the first k + 1 gaps add up to at most D(x*, x₀)/α + (k + 1)α/2."""
    yield lc.at_most("the gaps", s.a * gap(s).sum_so_far(), distance(s).first + (s.k + 1) * s.a**2 / 2)
