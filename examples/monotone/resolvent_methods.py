"""G. Gu and J. Yang, Tight sublinear convergence rate of the proximal point algorithm for maximal monotone inclusion
problems (2020); D. Kim, Accelerated proximal point method for maximally monotone operators (2021); J. Park and E. Ryu,
Exact optimal accelerated complexity for fixed-point iterations (2022).
"""

import lyapcheck as lc


@lc.claim(lc.MaximalMonotone(), N=5, h=[2, 2.2])
def monotone_proximal_point(s):
    """The proximal point method."""
    x = s.x
    for _ in range(s.N):
        x, previous = s.resolvent(x, s.h), x
    yield lc.worst("the last step", lc.square(x - previous), per=lc.square(s.e))


@lc.claim(lc.MaximalMonotone(), N=5, h=2)
def kim_proximal_point(s):
    """Kim's accelerated method."""
    x = y = earlier = s.x
    for k in range(s.N):
        x, previous = s.resolvent(y, s.h), x
        y, earlier = x + k / (k + 2) * (x - 2 * previous + earlier), y
    yield lc.worst("the last residual", lc.square(x - earlier), per=lc.square(s.e))


@lc.claim(lc.MaximalMonotone(ell=0.05), N=5)
def park_ryu_proximal_point(s):
    """The optimal method for a strongly monotone operator."""
    x = y = earlier = s.x
    sums = [sum((1 + 2 * s.ell) ** (2 * i) for i in range(k)) for k in range(s.N + 2)]
    for before, now, after in zip(sums, sums[1:], sums[2:], strict=False):
        x, previous = s.resolvent(y, 1), x
        move = (now - 1) * (x - previous) - 2 * s.ell * now * (y - x) + (1 + 2 * s.ell) * before * (earlier - previous)
        y, earlier = x + move / after, y
    yield lc.worst("the last residual", lc.square(x - earlier), per=lc.square(s.e))
