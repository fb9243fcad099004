"""C. Moucer, A. Taylor and F. Bach, A systematic approach to Lyapunov analyses of continuous-time models in convex
optimization (2023).
"""

import lyapcheck as lc

flow = lc.Flow(lambda s: -s.subgradient(s.x), until=3)


def gap(s):
    return s.value(s.x) - s.value(s.solution)


@lc.claim(lc.Convex(), flow)
def gradient_flow_convex(s):
    """The gradient flow does not raise t(f − f*) + |x − x*|²/2."""
    yield lc.worst("the slope", s.derivative(lambda s: s.t * gap(s) + lc.square(s.e) / 2))


@lc.claim(lc.Convex(ell=0.1), flow)
def gradient_flow_strongly_convex(s):
    """The exponent at which the gap falls."""
    yield lc.worst("the exponent", s.derivative(gap), per=gap(s))
