"""H. Abbaszadehpeivasti, E. de Klerk and M. Zamani, The exact worst-case convergence rate of the gradient method with
fixed step lengths for L-smooth functions (2022); and On the rate of convergence of the difference-of-convex
algorithm (2024).
"""

import lyapcheck as lc


@lc.claim(lc.Smooth(L=1), N=5)
def descent_nonconvex(s):
    """The least gradient of gradient descent, by how far f falls."""
    xs = [s.x]
    for _ in range(s.N):
        xs.append(xs[-1] - s.gradient(xs[-1]) / s.L)
    least = min(lc.square(s.gradient(x)) for x in xs)
    yield lc.worst("the least gradient", least, per=s.value(s.x) - s.value(xs[-1]))


@lc.claim(lc.Sum(also={"f": lc.SmoothConvex(L=2, ell=0.15), "g": lc.SmoothConvex(L=5, ell=0.1)}), N=5)
def difference_of_convex(s):
    """The algorithm for f − g, whose least value is at x*."""
    F, xs = s.f - s.g, [s.x]
    for _ in range(s.N):
        xs.append(s.f.minimiser(tilt=-s.g.gradient(xs[-1])))
    squares, best = [lc.square(F.gradient(x)) for x in xs], F.value(s.solution)
    s.assume(best <= F.value(x) - square / (2 * (s.f.L - s.g.ell)) for x, square in zip(xs, squares, strict=True))
    yield lc.worst("the least gradient", min(squares), per=F.value(s.x) - best)
