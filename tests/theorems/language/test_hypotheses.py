"""A proof assumes nothing that the claim has switched off, and no parameters are tied unless the claim ties them."""

from dataclasses import dataclass

import pytest

import lyapcheck as lc
from lyapcheck.proving import cases, general
from lyapcheck.runner.vetting import _unused

STRONG = lc.SmoothConvex(L=1, ell=0.5)


def for_all(claim):
    return general.solved(claim, claim.along, {})


def descent(step):
    return lc.Iteration(lambda s: s.x - step * s.gradient(s.x), until=5)


@pytest.mark.parametrize("where", [lambda s: s.k == 0, lambda s: s.k >= 1])
def test_a_hypothesis_for_some_steps_is_not_assumed_at_all_of_them(where):
    @lc.claim(STRONG, descent(5))
    def bounded(s):
        s.assume(lc.at_most("the start", lc.square(s.e), 1, where=where(s)))
        yield lc.square(s.e) <= 1

    for found in (for_all(bounded), cases.solved(bounded, {})[0]):
        assert not found["proved"]
        assert "“the start” is assumed, so its where=" in found["reason"]


def test_a_hypothesis_for_some_listed_values_is_assumed_for_those():
    @lc.claim(STRONG, h=[0.5, 3])
    def near(s):
        s.assume(lc.at_most("the start", lc.square(s.e), 1, where=s.h < 1))
        yield lc.square(s.e) <= 1

    found = [cases.solved(near, {"h": h})[0] for h in (0.5, 3)]
    assert [(one["proved"], one["violated"]) for one in found] == [(True, False), (False, True)]


def test_an_assumed_inequality_need_not_be_yielded():
    @lc.claim(STRONG)
    def near(s):
        s.assume(lc.at_most("the start", lc.square(s.e), 10**9))
        yield lc.square(s.e) <= 10**9

    assert _unused(near) is None


@pytest.mark.parametrize("is_smooth", [True, False])
def test_a_condition_of_a_class_that_is_switched_off_is_no_axiom(is_smooth):
    @dataclass(frozen=True)
    class Own(lc.Part):
        words, subclass = "convex, and perhaps smooth", lc.SmoothConvex(L=1)

        def between(self, a, b):
            tangent = b.f + b.g @ (a.x - b.x)
            yield lc.at_most("f is convex", tangent, a.f)
            yield lc.at_most("f is smooth", tangent + lc.square(a.g - b.g) / 2, a.f, where=is_smooth)

    @lc.claim(Own())
    def nearer(s):
        yield lc.square(s.e - s.gradient(s.x)) <= lc.square(s.e)

    assert cases.solved(nearer, {})[0]["proved"] == is_smooth


def test_only_copies_of_one_class_share_a_range():
    assert [*lc.Sum(f=[lc.SmoothConvex(L=[1, 2])] * 2).ranges] == ["f_L"]
    assert [*lc.Sum(f=[lc.SmoothConvex(L=[1, 2]), lc.SmoothConvex(L=[1, 2])]).ranges] == ["f_1_L", "f_2_L"]


def test_a_range_of_ell_beyond_L_is_refused_at_once():
    with pytest.raises(lc.InputError, match="must be at most its L"):
        lc.SmoothConvex(L=1, ell=lc.between(0.5, 2))


@pytest.mark.parametrize(("bound", "is_true"), [(1, True), (0.99, False)])
def test_an_error_of_constant_size_is_bounded_at_every_time(bound, is_true):
    @lc.claim(STRONG, lc.Flow(lambda s: s.error(at_most=1) - s.e / 2, until=3))
    def grows(s):
        yield s.derivative(lambda s: lc.square(s.e)) <= bound

    found = for_all(grows)
    assert found["proved"] == is_true
    assert "raised" not in (found["reason"] or "")


def test_a_failing_state_is_not_shown_with_a_wrong_exponential():
    @lc.claim(STRONG, lc.Iteration(lambda s: s.x - s.e / 2, until=5), potential=lambda s: lc.square(s.e))
    def slow(s):
        yield lc.exp(-0.75 * s.k) * lc.square(s.e).first <= lc.square(s.e)

    found = for_all(slow)
    assert (found["proved"], found["failure"]) == (False, None)


@pytest.mark.parametrize("made", [lc.Quadratic, lc.QuadraticGrowth, lc.ErrorBound, lc.PolyakLojasiewicz, lc.Linear])
def test_a_class_that_cannot_cover_every_constant_does_not_take_1_for_it(made):
    with pytest.raises(TypeError, match=r"'(L|norm)'"):
        made()


@pytest.mark.parametrize("of", [lambda s: s.f / 4 + s.g / 4, lambda s: s.f + s.g, lambda s: 3 * s.f + 3 * s.g])
@pytest.mark.parametrize(("step", "is_true"), [(2, True), (2.1, False)])
def test_a_weighted_sum_has_its_own_constant(of, step, is_true):
    @lc.claim(lc.Sum(f=lc.SmoothConvex(L=2), g=lc.SmoothConvex(L=2)))
    def nearer(s):
        yield lc.square(s.e - step * of(s).gradient(s.x) / of(s).L) <= lc.square(s.e)

    found, _ = cases.solved(nearer, {})
    assert (found["proved"], found["violated"]) == (is_true, not is_true)


def test_a_stationary_point_after_a_linear_map_is_no_minimum_of_the_outer_function():
    @lc.claim(lc.Sum(f=lc.Smooth(L=1).after("A"), A=lc.Linear(norm=1)))
    def least(s):
        yield s.f.value(s.A(s.solution)) <= s.f.value(s.x)

    assert not cases.solved(least, {})[0]["proved"]


@pytest.mark.parametrize("part", [lc.Convex().after("B"), lc.QuadraticGrowth(L=1)], ids=["twice", "alone"])
def test_a_linear_map_that_would_be_misread_is_refused(part):
    with pytest.raises(lc.InputError, match="so it cannot come after A"):
        part.after("A")


def test_a_worst_value_is_no_hypothesis():
    @lc.claim(STRONG)
    def near(s):
        s.assume(lc.worst("the start", lc.square(s.e)))
        yield lc.square(s.e) <= 1

    assert "lc.worst asserts none" in cases.solved(near, {})[0]["reason"]
