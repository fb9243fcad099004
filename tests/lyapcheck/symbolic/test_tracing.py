import math

import numpy as np
import pytest

import lyapcheck as lc
from lyapcheck.sdp import program
from lyapcheck.sdp.linear import Face
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import OutsideError, Setting, traced
from lyapcheck.symbolic.values import UntraceableError


def trace(statement, problems=None, **options):
    claim = lc.claim(problems or lc.SmoothConvex(), **options)(statement)
    return traced(Setting.of(claim, (claim.at_states or claim.along).cases[0]))


def worst(statement, problems=None, **options):
    posed = Posed(trace(statement, problems, **options))
    return [Program(posed, goal).worst for goal in posed.goals]


def descend(s, steps):
    x = s.x
    for _ in range(steps):
        x = x - s.gradient(x) / s.L
    return x


def gap(s, x):
    return s.value(x) - s.value(s.solution)


@pytest.mark.parametrize("steps", [1, 15, 60])
def test_gradient_descent_has_the_worst_case_of_drori_and_teboulle(steps):
    def statement(s):
        yield gap(s, descend(s, steps)) <= s.L * lc.square(s.e)

    assert worst(statement) == pytest.approx([1 / (4 * steps + 2)], rel=1e-6)


def test_norms_minima_and_equations_are_traced():
    def contracts(s):
        yield lc.at_most("a norm", np.linalg.norm(s.x - s.gradient(s.x) / s.L - s.solution), 2 * lc.norm(s.e))
        yield lc.at_most("a least", lc.minimum(lc.square(s.e), lc.square(descend(s, 1) - s.solution)), lc.square(s.e))
        yield lc.equal("both ways", 2 * lc.square(s.e), lc.square(s.e))

    assert worst(contracts, lc.SmoothConvex(kappa=10)) == pytest.approx([0.45, 0.81, 2, 0.5], rel=1e-6)


def test_a_hypothesis_that_compares_values_is_a_further_fact():
    def statement(s):
        yield gap(s, s.x) <= s.L * lc.square(s.e)

    flat = lc.Condition("|∇f| ≤ Lr/2", lambda s: lc.norm(s.gradient(s.x)) <= s.L * lc.norm(s.e) / 2)
    assert worst(statement) + worst(statement, hypotheses=[flat]) == pytest.approx([1 / 2, 3 / 8], rel=1e-6)
    with pytest.raises(OutsideError):
        trace(statement, hypotheses=[lc.Condition("N > 1", lambda s: s.N > 1)], N=1)


def swallowed(s):
    try:
        factor = 1 if s.value(s.x) > s.value(s.solution) else 2
    except Exception:
        factor = 3
    return factor * lc.square(s.e)


@pytest.mark.parametrize(
    ("side", "cause"),
    [
        (lambda s: lc.square(s.e) if gap(s, s.x) > 0 else 0, "value"),
        (lambda s: lc.square(s.e) if s.x == s.solution else 0, "branches"),
        (lambda s: lc.square(s.e) * lc.square(s.e), "multiplies two unknowns"),
        (lambda s: lc.sqrt(gap(s, s.x)) ** 2, "power"),
        (lambda s: lc.exp(gap(s, s.x)), "exp"),
        (lambda s: s.x[0] * s.x[0], "coordinates"),
        (lambda s: s.problem.lipschitz * lc.square(s.e), "s.problem"),
        (lambda s: gap(s, descend(s, 63)), "more than 63 points"),
        (swallowed, "catches an exception"),
    ],
)
def test_what_cannot_be_followed_exactly_is_refused(side, cause):
    def statement(s):
        yield lc.at_most("it", gap(s, s.x), side(s))

    with pytest.raises(UntraceableError, match=cause):
        trace(statement)


@pytest.mark.parametrize(
    ("factor", "scales"),
    [
        (lambda s: s.L, True),
        (lambda s: lc.sqrt(s.L) ** 3 / s.L**0.5, True),
        (lambda s: 1, False),
        (lambda s: s.L**2, False),
        (lambda s: s.L * (1 - math.log(s.L)), False),
        (lambda s: min(s.L, 2), False),
    ],
)
def test_only_what_scales_with_l_is_traced_for_every_l(factor, scales):
    def statement(s):
        yield gap(s, s.x) <= factor(s) * lc.square(s.e)

    assert (trace(statement).limit is None) == scales


@pytest.mark.parametrize(("until", "scales"), [(3, True), (lambda s: 3 * s.L, False)])
def test_nor_is_a_horizon_that_grows_with_l(until, scales):
    method = lc.Iteration(lambda s: s.x - s.gradient(s.x) / s.L, until=until)
    claim = lc.claim(lc.SmoothConvex(), method)(lambda s: [lc.never_increases("r", lc.norm(s.e))])
    found = traced(Setting.of(claim, {}))
    assert (len(found.goals), found.limit is None) == (3, scales)


def test_a_ratio_that_is_unbounded_or_meaningless_is_no_figure():
    def statement(s):
        yield lc.at_most("unbounded", s.L * lc.square(s.e), gap(s, s.x))
        yield lc.at_most("depends on f*", s.value(descend(s, 1)), s.value(s.x))

    assert worst(statement) == [None, None]


def test_a_figure_that_the_residuals_do_not_support_is_refused(monkeypatch):
    def statement(s):
        yield gap(s, descend(s, 3)) <= s.L * lc.square(s.e)

    monkeypatch.setattr(program, "ACCURACY", 1e-17)
    assert worst(statement) == [None]


def test_a_kernel_takes_no_fraction_from_the_solvers_noise():
    def kernel(vector, noise):
        gram = np.outer(vector, vector) / np.dot(vector, vector) + noise * np.eye(3)
        return [str(c) for c in Face.of_axes(3, np.arange(0)).widened(gram).kernel[0]]

    assert kernel([1, 1 / 943, 1 / 3], noise=3e-5) == ["1", "0", "1/3"]
    assert kernel([1, 1 / 250, 1 / 3], noise=1e-12) == ["1", "1/250", "1/3"]
