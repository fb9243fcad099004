"""W. Su, S. Boyd and E. Candès, A differential equation for modeling Nesterov's accelerated gradient method (2016);
A. Wilson, B. Recht and M. Jordan, A Lyapunov analysis of accelerated methods in optimization (2021).
"""

import lyapcheck as lc

vanishing = lc.Flow(lambda s: {"x": s.v, "v": -3 / s.t * s.v - s.subgradient(s.x)}, v=0, until=3)
constant = lc.Flow(lambda s: {"x": s.v, "v": -2 * s.ell**0.5 * s.v - s.subgradient(s.x)}, v=0, until=3)


def gap(s):
    return s.value(s.x) - s.value(s.solution)


@lc.claim(lc.Convex(), vanishing)
def vanishing_damping(s):
    """The flow with the friction 3/t does not raise its energy."""
    yield lc.worst("the slope", s.derivative(lambda s: s.t**2 * gap(s) + 2 * lc.square(s.e + s.t / 2 * s.v)))


def energy(s):
    return gap(s) + lc.square(s.ell**0.5 * s.e + s.v) / 2


@lc.claim(lc.Convex(ell=0.1), constant)
def constant_damping(s):
    """The exponent at which the energy falls, with the friction 2√ℓ."""
    yield lc.worst("the exponent", s.derivative(energy), per=energy(s))
