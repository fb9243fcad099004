import math

import numpy as np
import pytest

import lyapcheck as lc
from generators.source import Source
from lyapcheck.counterexamples.refutation import refute
from lyapcheck.sampling.outcome import checked
from lyapcheck.sampling.trial import Trial


def trial(claim, index=0, size=2):
    return Trial(claim.experiments[0], claim.experiments[0].draw(Source.seeded("short", index, size=size)))


def findings(claim, count=6):
    outcomes = [checked(trial(claim, index), claim, drawn=False) for index in range(count)]
    assert [(one["status"], one["reason"]) for one in outcomes] == [("checked", None)] * count
    return [found for one in outcomes for found in one["findings"]]


def holds(claim):
    found = findings(claim)
    return not any(one["violated"] for one in found) and 2 * sum(one["informative"] > 0 for one in found) > len(found)


def test_it_is_an_ordinary_claim_with_its_ranges_as_hypotheses():
    @lc.claim(lc.SmoothConvex(), N=[1, 2], h=lc.between(0, 2), c=3, false=True)
    def named(s):
        """Its   statement."""
        assert (type(s.N), 0 < s.h < 2, s.c) == (int, True, 3)
        yield lc.norm(s.x - s.h / s.L * s.gradient(s.x) - s.solution) <= lc.norm(s.e)

    assert (type(named), named.id, named.statement, named.expected) == (lc.Claim, "named", "Its statement.", "refuted")
    assert [c.text for c in named.hypotheses[1:]] == ["N = 1, 2", "0 < h < 2", "c = 3"]
    assert holds(named)


@pytest.mark.parametrize(("factor", "is_true"), [(1, True), (0.99, False)])
def test_numpy_and_our_functions_agree(factor, is_true):
    @lc.claim(lc.SmoothConvex(), points="y")
    def same(s):
        r, d = np.linalg.norm(s.e), lc.norm(s.x - s.y)
        yield lc.equal("roots", np.sqrt(r), factor * lc.sqrt(r**1.5) ** (2 / 3))
        yield lc.equal("logarithms", np.log(1 + r * r), lc.log(np.exp(lc.log(1 + r**2))))
        yield lc.equal("extremes", np.minimum(r, d) + lc.maximum(r, d), r + d)
        yield lc.equal("a branch", r if r > d else d, max(r, d))

    assert holds(same) == is_true


def test_errors_do_not_blow_up_in_a_long_loop():
    @lc.claim(lc.SmoothConvex())
    def long(s):
        x = previous = s.x
        for k in range(80):
            y = x + k / (k + 3) * (x - previous)
            previous, x = x, y - s.gradient(y) / s.L
        yield s.value(x) - s.value(s.solution) <= 2 * s.L * lc.square(s.e) / 80**2

    assert holds(long)


@pytest.mark.parametrize(("factor", "is_true"), [(1, True), (1.05, False)])
def test_the_derivative_along_a_flow(factor, is_true):
    @lc.claim(lc.SmoothConvex(), lc.Flow(lambda s: -s.gradient(s.x), until=lambda s: 2 / s.L))
    def slope(s):
        r2 = lc.square(s.e)
        yield lc.equal(
            "r²t", s.derivative(lambda s: s.t * lc.square(s.e)), factor * r2 - 2 * s.t * (s.e @ s.gradient(s.x))
        )

    assert holds(slope) == is_true


def test_a_singular_start_is_followed_accurately():
    """With f′ = x, it is a Bessel function."""
    from scipy.special import j1

    @lc.claim(lc.SmoothConvex(), lc.Flow(lambda s: {"x": s.v, "v": -3 / s.t * s.v - (s.x - s.solution)}, v=0, until=5))
    def bessel(s):
        yield lc.equal("the end", s.e.last, 2 * j1(5) / 5 * s.e.first)

    assert holds(bessel)


@pytest.mark.parametrize(("share", "is_true"), [(1.1, True), (0.9, False)])
def test_arrival_in_a_finite_time(share, is_true):
    flow = lc.Flow(lambda s: -(s.x - s.solution) / lc.norm(s.x - s.solution) ** 0.5, until=8)

    @lc.claim(lc.SmoothConvex(), flow)
    def arrives(s):
        yield lc.at_most("there", lc.norm(s.e), 1e-6, where=s.t > share * 2 * lc.sqrt(lc.norm(s.e).first))

    assert holds(arrives) == is_true


def test_shrinking_keeps_the_start_and_the_range():
    method = lc.Iteration(lambda s: {"x": s.x - s.h * s.gradient(s.x) / s.L + s.v, "v": s.v}, v=0, until=5)

    @lc.claim(lc.SmoothConvex(kappa=2), method, h=lc.between(4.5, 5))
    def falls(s):
        yield lc.never_increases("r", lc.norm(s.e))

    witness = refute(falls, trial(falls), "trajectory", 0).witness
    assert (list(witness.numbers["vectors"]), 4.5 < witness.trial().instance.parameters["h"] < 5) == (["x"], True)
    assert "along: the iteration falls, at step" in witness.words()[-1]


@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (lambda: lc.claim(lc.SmoothConvex), r"SmoothConvex\(\)"),
        (lambda: lc.claim(lc.SmoothConvex(), N="many"), "must be a number"),
        (lambda: lc.claim(lc.SmoothConvex(), L=2), "has a meaning already"),
        (lambda: lc.between(2, 1), "lower first"),
        (lambda: lc.SmoothConvex(kappa=0.1), "at least 1"),
        (lambda: lc.Flow(abs, until=1, x=0), "x starts anywhere"),
    ],
)
def test_a_mistake_in_the_heading_names_its_remedy(make, remedy):
    with pytest.raises(lc.InputError, match=remedy):
        make()


def gradient_step(problem, x):
    return x - problem.gradient(x) / problem.lipschitz


def long_form(function):
    def setup(source, problem):
        return {"alpha": 1.0}, {"x": (x := lc.points(source, problem)), "z": x}

    run = lc.Experiment("run", lc.Method("m", function, discrete=True), lc.convex, setup, lambda s: 3)
    return lc.Claim("c", "", [run], along=lambda s: [lc.never_increases("r", lc.norm(s.e))])


@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (lambda: lc.claim(lc.SmoothConvex())(lambda s: [s.prox(s.x, 1) <= 0]), "composite=True"),
        (lambda: lc.claim(lc.SmoothConvex())(lambda s: [math.sqrt(lc.norm(s.e)) <= 1]), "not math's"),
        (lambda: lc.claim(lc.SmoothConvex())(lambda s: [lc.at_most(lc.norm(s.e), 1, 2)]), "label first"),
        (lambda: long_form(lambda problem, x, z: (gradient_step(problem, x), z)), "Iteration"),
        (lambda: long_form(lambda problem, x, alpha: x), "keyword-only"),
        (lambda: long_form(lambda problem, x, *, beta: x), "does not draw"),
    ],
)
def test_a_mistake_in_the_code_has_its_line_and_its_remedy(make, remedy):
    outcome = checked(trial(claim := make()), claim, drawn=False)
    assert (outcome["status"], remedy in outcome["reason"], "test_short.py, line" in outcome["reason"]) == (
        "error",
        True,
        True,
    )
