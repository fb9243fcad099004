"""F. Lieder, Projection based methods for conic programming (2018)."""

import lyapcheck as lc


def residual(s, weights):
    x = s.x
    for weight in weights:
        x = x + weight * (s.operator(x) - x)
    return lc.worst("half the residual", lc.square((x - s.operator(x)) / 2), per=lc.square(s.e))


@lc.claim(lc.Nonexpansive(), N=3, weight=0.75)
def mann_constant(s):
    """The iteration of Krasnoselskii and Mann, with a constant weight."""
    yield residual(s, [s.weight] * s.N)


@lc.claim(lc.Nonexpansive(), N=3)
def mann_rising(s):
    """The same, with weights that rise to 1."""
    yield residual(s, [(k + 1) / (k + 2) for k in range(s.N)])
