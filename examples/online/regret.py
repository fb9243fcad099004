"""E. Hazan, Introduction to online convex optimization (2016), Chapters 3, 5 and 7.

The losses are outside the sum, so x* is any point of the set to compare with.
"""

import lyapcheck as lc

PROBLEMS = lc.Sum(Q=lc.ConvexSet(diameter=0.5), also={"f": [lc.Convex(lipschitz=1)] * 2})


def regret(s, following):
    """`following` takes the plays so far, and gives the next."""
    xs = [s.Q.project(s.x)]
    while len(xs) < len(s.f):
        xs.append(following(xs))
    return lc.worst("the regret", sum(f.value(x) - f.value(s.solution) for f, x in zip(s.f, xs, strict=True)))


@lc.claim(PROBLEMS)
def online_gradient_descent(s):
    """Projected subgradient steps."""
    step = s.diameter / s.lipschitz / len(s.f) ** 0.5
    yield regret(s, lambda xs: s.Q.project(xs[-1] - step * s.f[len(xs) - 1].subgradient(xs[-1])))


@lc.claim(PROBLEMS)
def follow_the_leader(s):
    """Each play minimises the losses so far."""
    yield regret(s, lambda xs: (s.Q + sum(s.f[: len(xs)])).minimiser())


@lc.claim(PROBLEMS)
def follow_the_regularised_leader(s):
    """Each play minimises the losses so far, plus the squared distance from the first."""
    step = s.diameter / s.lipschitz / len(s.f) ** 0.5
    yield regret(s, lambda xs: (s.Q + sum(s.f[: len(xs)])).prox(xs[0], step))


@lc.claim(PROBLEMS)
def online_frank_wolfe(s):
    """Each play is one step of Frank and Wolfe on the linearised losses, plus that squared distance."""
    step, weight = s.diameter / (2 * s.lipschitz) * (3 / len(s.f)) ** 0.75, min(1, (3 / len(s.f)) ** 0.5)

    def following(xs):
        slope = xs[-1] - xs[0] + step * sum(f.subgradient(x) for f, x in zip(s.f, xs, strict=False))
        return xs[-1] + weight * (s.Q.linear_minimiser(slope) - xs[-1])

    yield regret(s, following)
