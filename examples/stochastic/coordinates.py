"""A. Taylor and F. Bach, Stochastic first-order methods: non-asymptotic and computer-aided analyses via potential
functions (2019).

The cyclic method is that of A. Beck and L. Tetruashvili, On the convergence of block coordinate descent type methods
(2013).
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, blocks=2), k=4)
def random_blocks_potential(s):
    """A step along a random block does not raise their potential in the mean."""

    def V(k, x):
        return (1 + k / s.blocks) * (s.value(x) - s.value(s.solution)) + s.L * lc.square(x - s.solution) / 2

    xs = [s.x - s.block(s.gradient(s.x), i) / s.L for i in range(s.blocks)]
    yield lc.worst("the potential", lc.mean(V(s.k, x) for x in xs), per=V(s.k - 1, s.x))


@lc.claim(lc.SmoothConvex(L=1, ell=0.1, blocks=2), h=20 / 11)
def random_blocks_distance(s):
    """A step along a random block, on a strongly convex function."""
    distances = (lc.square(s.e - s.h * s.block(s.gradient(s.x), i)) for i in range(s.blocks))
    yield lc.worst("the distance", lc.mean(distances), per=lc.square(s.e))


@lc.claim(lc.BlockSmoothConvex(L=[1, 2, 10]), N=5)
def cyclic_blocks(s):
    """Steps along the blocks in turn, each with its own constant."""
    x = s.x
    for k in range(s.N):
        x = x - s.block(s.gradient(x), k % s.blocks) / s.L[k % s.blocks]
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))
