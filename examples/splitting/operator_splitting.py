"""E. Ryu, A. Taylor, C. Bergeling and P. Giselsson, Operator splitting performance estimation: tight contraction
factors and optimal parameter selection (2020).
"""

import lyapcheck as lc


def contraction(s):
    def step(w):
        x = s.B.resolvent(w, s.h)
        return w + s.theta * (s.A.resolvent(2 * x - w, s.h) - x)

    return lc.worst("the distance", lc.square(step(s.x) - step(s.y)), per=lc.square(s.x - s.y))


@lc.claim(lc.Sum(A=lc.Monotone(L=1), B=lc.MaximalMonotone(ell=0.1)), h=1.3, theta=0.9, points="y")
def splitting_lipschitz(s):
    """Douglas–Rachford splitting of a Lipschitz and a strongly monotone operator."""
    yield contraction(s)


@lc.claim(lc.Sum(A=lc.Cocoercive(L=1 / 1.2), B=lc.MaximalMonotone(ell=0.1)), h=0.3, theta=1.5, points="y")
def splitting_cocoercive(s):
    """Douglas–Rachford splitting of a cocoercive and a strongly monotone operator."""
    yield contraction(s)
