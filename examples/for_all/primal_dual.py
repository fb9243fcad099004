"""A. Chambolle and T. Pock, On the ergodic convergence rates of a first-order primal–dual algorithm (2016), Theorem 1.

The problem is f(x) + g(Ax). The proximal point of g's conjugate follows from that of g, by Moreau's identity.
"""

import lyapcheck as lc


def step(s):
    x = s.f.prox(s.x - s.h * s.A.T(s.y), s.h)
    z = s.y + s.h * s.A(2 * x - s.x)
    return {"x": x, "y": z - s.h * s.g.prox(z / s.h, 1 / s.h)}


def squared(s, x, y):
    return lc.square(x) + lc.square(y) - 2 * s.h * s.A(x) @ y


def distance(s):
    return squared(s, s.e, s.y - s.g.subgradient(s.A(s.solution)))


PROBLEMS = lc.Sum(f=lc.Convex(), g=lc.Convex().after("A"), A=lc.Linear(norm=1))


@lc.claim(PROBLEMS, lc.Iteration(step, y=0, until=20), h=lc.between(0, 1))
def chambolle_pock(s):
    """For every k and every step below 1/|A|, the squared steps in the method's own norm add up to at most the first
    distance from a saddle point."""
    after = step(s)
    moves = squared(s, after["x"] - s.x, after["y"] - s.y).sum_so_far()
    yield lc.at_most("the steps", moves, distance(s).first)
