"""D. Davis and W. Yin, A three-operator splitting scheme and its optimization applications (2017)."""

import lyapcheck as lc


def contraction(s, first, second, smooth):
    ws = [s.x, s.y]
    for _ in range(s.N):
        xs = [first.resolvent(w, s.h) for w in ws]
        ys = [second.resolvent(2 * x - w - s.h * smooth.gradient(x), s.h) for w, x in zip(ws, xs, strict=True)]
        ws = [w + s.theta * (y - x) for w, x, y in zip(ws, xs, ys, strict=True)]
    return lc.worst("the distance", lc.square(ws[0] - ws[1]), per=lc.square(s.x - s.y))


OPERATORS = lc.Sum(A=lc.MaximalMonotone(), B=lc.Cocoercive(L=1), f=lc.SmoothConvex(L=1, ell=0.1))
FUNCTIONS = lc.Sum(f=lc.SmoothConvex(L=10, ell=0.1), g=lc.Convex(), smooth=lc.SmoothConvex(L=1))


@lc.claim(OPERATORS, N=1, h=0.9, theta=1.3, points="y")
def davis_yin(s):
    """Two monotone operators and a gradient."""
    yield contraction(s, s.B, s.A, s.f)


@lc.claim(FUNCTIONS, N=4, h=1, theta=1, points="y")
def davis_yin_functions(s):
    """Three convex functions."""
    yield contraction(s, s.g, s.f, s.smooth)
