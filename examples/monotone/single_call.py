"""Y.-G. Hsieh, F. Iutzeler, J. Malick and P. Mertikopoulos, On the convergence of single-call stochastic extra-gradient
methods (2019); E. Gorbunov, A. Taylor and G. Gidel, Last-iterate convergence of optimistic gradient method for monotone
variational inequalities (2022).
"""

import lyapcheck as lc


def optimistic_step(s):
    x, y = s.x, s.x
    for _ in range(s.N):
        y, previous = s.project(x - s.h * s.operator(y)), y
        x = y + s.h * (s.operator(previous) - s.operator(y))
    return lc.worst("the last step", lc.square(y - previous), per=lc.square(s.e))


@lc.claim(lc.Monotone(L=1, on_set=True), N=[1, 5], h=0.25)
def optimistic_gradient(s):
    """The optimistic gradient method."""
    yield optimistic_step(s)


@lc.claim(lc.Cocoercive(L=4, on_set=True), N=1, h=0.25)
def optimistic_gradient_cocoercive(s):
    """The same, for a cocoercive operator."""
    yield optimistic_step(s)


@lc.claim(lc.Monotone(L=1, on_set=True), N=5, h=0.25)
def past_extragradient(s):
    """Popov's method."""
    x, y = s.x, s.x
    for _ in range(s.N):
        y = s.project(x - s.h * s.operator(y))
        x, previous = s.project(x - s.h * s.operator(y)), x
    yield lc.worst("the last step", lc.square(x - previous), per=lc.square(s.e))
