"""H. Bauschke, J. Bolte and M. Teboulle, A descent lemma beyond Lipschitz gradient continuity (2017); R. Dragomir,
A. Taylor, A. d'Aspremont and J. Bolte, Optimal complexity and certification of Bregman first-order methods (2022).

That f is smooth relative to the kernel h says that d = h − f is convex.
"""

import lyapcheck as lc

PROBLEMS = lc.Sum(f=lc.Convex(), Q=lc.ConvexSet(), also={"d": lc.Convex()})


def iterates(s, h):
    xs = [s.x]
    for _ in range(s.N):
        xs.append((h + s.Q).minimiser(tilt=s.step * s.f.subgradient(xs[-1]) - h.subgradient(xs[-1])))
    return xs


@lc.claim(PROBLEMS, N=3, step=0.5)
def no_lips_gap(s):
    """The Bregman gradient method."""
    last = iterates(s, h := s.f + s.d)[-1]
    yield lc.worst("the gap", s.f.value(last) - s.f.value(s.solution), per=h.divergence(s.solution, s.x))


@lc.claim(PROBLEMS, N=5, step=1)
def no_lips_move(s):
    """Its least move, in the Bregman distance."""
    xs = iterates(s, h := s.f + s.d)
    yield lc.worst("the least move", min(map(h.divergence, xs, xs[1:])), per=h.divergence(s.solution, s.x))
