"""ModOpt's ForwardBackward, against the bounds of Beck and Teboulle (2009) for ISTA and FISTA.

Its documentation names FISTA, and states no rate. In version 1.7.2:

- `x_final` is the extrapolated point, which FISTA's theorem is not about, and it breaks the bound. It may even be
  infeasible: with `Positivity`, f(x) = (0.3x + 1)²/2 and the defaults, three steps from x = 1 give −0.09.
- The momentum starts a step late, and follows t⁺ = 1 + √(1 + 4t²)/2 where FISTA has (1 + √(1 + 4t²))/2. The iterate
  `x_new` keeps the bound all the same, for the numbers of steps below.
"""

from modopt.opt.algorithms import ForwardBackward
from modopt.opt.gradient import GradParent
from modopt.opt.proximity import ProximityParent

import lyapcheck as lc

LASSOS = lc.SmoothConvex(composite=True)


def solved(s, **options):
    def get_grad(x):
        smooth.grad = s.gradient(x)

    smooth = GradParent(s.x, abs, abs, get_grad=get_grad, verbose=False)
    nonsmooth = ProximityParent(lambda x, extra_factor: s.prox(x, extra_factor), abs)
    solver = ForwardBackward(s.x, smooth, nonsmooth, None, 1 / s.L, auto_iterate=False, progress=False, **options)
    solver.iterate(s.N)
    return solver


def gap(s, x):
    return s.objective(x) - s.objective(s.solution)


@lc.claim(LASSOS, N=[1, 5], black_box=True, reference="ISTA")
def modopt_ista(s):
    """Without its speed-up, ForwardBackward keeps ISTA's bound."""
    yield lc.at_most("the gap", gap(s, solved(s, lambda_update=None).x_final), s.L * lc.square(s.e) / (2 * s.N))


@lc.claim(LASSOS, N=[1, 5, 20], black_box=True, reference="FISTA")
def modopt_fista(s):
    """With it, the iterate `x_new` keeps FISTA's bound."""
    x = solved(s).get_notify_observers_kwargs()["x_new"]
    yield lc.at_most("the gap", gap(s, x), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


@lc.claim(LASSOS, N=5, black_box=True, reference="FISTA", false=True)
def modopt_fista_final(s):
    """`x_final` would keep it too, if it were that iterate."""
    yield lc.at_most("the gap", gap(s, solved(s).x_final), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)
