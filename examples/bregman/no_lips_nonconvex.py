"""J. Bolte, S. Sabach, M. Teboulle and Y. Vaisbourd, First order methods beyond convexity and Lipschitz gradient
continuity (2018).

That f is smooth relative to the kernel h says that both h + f and h − f are convex.
"""

import lyapcheck as lc

PROBLEMS = lc.Sum(Q=lc.ConvexSet(), also={"plus": lc.Convex(), "minus": lc.Convex()})


def run(s):
    f, h, xs = (s.plus - s.minus) / 2, (s.plus + s.minus) / 2, [s.Q.project(s.x)]
    for _ in range(s.N):
        xs.append((h + s.Q).minimiser(tilt=s.step * f.subgradient(xs[-1]) - h.subgradient(xs[-1])))
    return h, xs, f.value(xs[0]) - f.value(xs[-1])


@lc.claim(PROBLEMS, N=5, step=0.5)
def no_lips_forward_move(s):
    """The least distance of an iterate from the one before."""
    h, xs, fall = run(s)
    yield lc.worst("the least move", min(map(h.divergence, xs[1:], xs)), per=fall)


@lc.claim(PROBLEMS, N=3, step=1)
def no_lips_backward_move(s):
    """The least distance of an iterate from the next."""
    h, xs, fall = run(s)
    yield lc.worst("the least move", min(map(h.divergence, xs, xs[1:])), per=fall)
