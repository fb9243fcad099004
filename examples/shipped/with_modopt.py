"""ModOpt's ForwardBackward, against the bounds of Beck and Teboulle (2009) for ISTA and FISTA."""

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
    """So does `x_final`."""
    yield lc.at_most("the gap", gap(s, solved(s).x_final), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)
