"""D. Kim and J. Fessler, Optimized first-order methods for smooth convex minimization (2016); and Optimizing the
efficiency of first-order methods for decreasing the gradient of smooth convex functions (2021).
"""

import lyapcheck as lc


def thetas(N):
    found = [1]
    for k in range(N):
        found.append((1 + (1 + (8 if k == N - 1 else 4) * found[-1] ** 2) ** 0.5) / 2)
    return found


@lc.claim(lc.SmoothConvex(L=3), N=4)
def ogm(s):
    """The optimised gradient method."""
    x, y, t = s.x, s.x, thetas(s.N)
    for k in range(s.N):
        y, previous = x - s.gradient(x) / s.L, y
        x = y + ((t[k] - 1) * (y - previous) + t[k] * (y - x)) / t[k + 1]
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.SmoothConvex(L=3), N=4)
def ogm_g(s):
    """Its twin that makes the gradient small."""
    x, y, t = s.x, s.x, thetas(s.N)[::-1]
    for k in range(s.N):
        y, previous = x - s.gradient(x) / s.L, y
        x = y + (2 * t[k + 1] - 1) / (2 * t[k] - 1) * ((1 - 1 / t[k]) * (y - previous) + y - x)
    yield lc.worst("the gradient", lc.square(s.gradient(x)), per=s.value(s.x) - s.value(s.solution))
