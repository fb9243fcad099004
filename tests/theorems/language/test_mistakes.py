"""A slip in a claim's code is reported with its line, and never as a counterexample. Right code is left alone."""

import numpy as np
import pytest

import lyapcheck as lc
from generators.source import Source
from lyapcheck.sampling.trial import Trial, parts
from theorems.language.mistakes import UsageError

DESCENT = lc.Iteration(lambda s: s.x - s.gradient(s.x) / s.L, until=3)


def findings(claim, size, seed=0):
    trial = Trial(claim.experiments[0], claim.experiments[0].draw(Source.seeded(seed, size=size)))
    return [] if trial.unmet(claim) else trial.findings(claim, parts(claim)[0])


def gap(s):
    return s.value(s.x) - s.value(s.solution)


VECTORS = {
    "a power": lambda s: gap(s) <= s.L * s.e**2,
    "a product": lambda s: s.gradient(s.x) * s.e >= 0,
    "both sides": lambda s: s.gradient(s.x) ** 2 <= s.L**2 * s.e**2,
    "a sum": lambda s: gap(s) - s.gradient(s.x) * s.e <= 0,
    "NumPy's square": lambda s: gap(s) <= s.L * np.square(s.e),
    "an equation": lambda s: lc.equal("it", s.gradient(s.x) * s.e, 0),
    "a number and a vector": lambda s: lc.equal("it", lc.norm(s.e), s.e),
    "a modulus": lambda s: abs(s.e) <= abs(s.e) / 2,
}


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("method", [None, DESCENT], ids=["loop", "iteration"])
@pytest.mark.parametrize("statement", VECTORS.values(), ids=VECTORS)
def test_a_vector_where_a_number_belongs_is_a_usage_error(statement, method, size):
    line = statement.__code__.co_firstlineno
    with pytest.raises(UsageError, match=rf"lc.square\(v\).* a @ b .*\(test_mistakes.py, line {line}\)"):
        findings(lc.claim(lc.SmoothConvex(), method)(statement), size)


def test_a_hypothesis_is_read_for_the_same_slip():
    near = lc.Condition("it is near", lambda s: s.e**2 <= 1)
    with pytest.raises(UsageError, match="it is near"):
        findings(lc.claim(lc.SmoothConvex(), hypotheses=[near])(lambda s: gap(s) >= 0), 2)


def scaled(s):
    g = s.gradient(s.x)
    return s.x - g / (lc.sqrt(g * g) + 1)


COORDINATES = {
    "a sum of them": lambda s: (s.e**2).sum() <= 2 * lc.square(s.e),
    "a scaled step": lambda s: lc.equal("it", scaled(s), scaled(s)),
    "each one": lambda s: abs(s.e) <= lc.norm(s.e),
}


@pytest.mark.parametrize("statement", COORDINATES.values(), ids=COORDINATES)
def test_coordinates_may_be_meant(statement):
    assert [finding.violated for finding in findings(lc.claim(lc.SmoothConvex())(statement), 3)] == [False]


@pytest.mark.parametrize("method", [None, DESCENT], ids=["loop", "iteration"])
@pytest.mark.parametrize("function", [lc.sqrt, np.sqrt, lambda x: x**0.5, lc.log])
def test_a_root_or_a_logarithm_of_a_negative_number_is_a_usage_error(function, method):
    claim = lc.claim(lc.SmoothConvex(kappa=9), method)(lambda s: lc.minimum(function(-gap(s)), 0) <= 1)
    with pytest.raises(UsageError, match=r"is negative \(test_mistakes.py, line"):
        findings(claim, 2)


def test_a_radicand_may_be_negative_by_rounding_or_where_nothing_is_asserted():
    def statement(s):
        yield lc.sqrt(lc.square(s.x) - 2 * s.x @ s.solution + lc.square(s.solution) - lc.square(s.e)) <= lc.norm(s.e)
        yield lc.at_most("guarded", lc.sqrt(lc.square(s.e) - 1), lc.norm(s.e), where=lc.square(s.e) >= 1)

    for seed in range(20):
        assert not any(finding.violated for finding in findings(lc.claim(lc.SmoothConvex())(statement), 3, seed))


def test_never_increases_needs_a_trajectory():
    with pytest.raises(UsageError, match="needs the trajectory"):
        findings(lc.claim(lc.SmoothConvex())(lambda s: lc.never_increases("it", gap(s))), 2)


def steps(name):
    def statement(s):
        x = s.x
        for _ in range(count := getattr(s, name)):
            x = x - s.gradient(x) / s.L
        yield s.value(x) - s.value(s.solution) <= s.L * lc.square(s.e) / (4 * count + 2)

    return lc.claim(lc.SmoothConvex(), **{name: [1, 2]})(statement)


@pytest.mark.parametrize("name", ["k", "t"])
def test_a_parameter_of_a_loop_may_be_called_k_or_t(name):
    assert lc.verify(steps(name), instances=2, jobs=1).ok
    assert lc.certify(steps(name), jobs=1)[0]["proved"]


def test_an_iteration_owns_only_k_and_a_flow_only_t():
    def statement(s):
        yield s.k * s.t * gap(s) <= s.L * lc.square(s.e).first / 2

    iteration = lc.Iteration(lambda s: s.x - s.t * s.gradient(s.x) / s.L, until=3)
    (record,) = lc.certify(lc.claim(lc.SmoothConvex(), iteration, t=0.5)(statement), jobs=1)
    assert record["cases"][0]["worst"] == pytest.approx(2 * 1.5 / (4 * 1.5 + 2), rel=1e-5)
    flow = lc.Flow(lambda s: -s.k * s.gradient(s.x) / s.L, until=3)
    assert not any(found.violated for found in findings(lc.claim(lc.SmoothConvex(), flow, k=0.1)(statement), 2))
    for method, name in [(iteration, "k"), (flow, "t")]:
        with pytest.raises(lc.InputError, match=f"s.{name} is the"):
            lc.claim(lc.SmoothConvex(), method, **{name: 2})


def test_a_parameter_of_the_long_form_may_be_called_k():
    experiment = lc.Experiment("k", None, lc.convex, lambda source, p: ({"k": 3.0}, {"x": lc.points(source, p)}))
    claim = lc.Claim("k", "", [experiment], at_states=lambda s: [lc.equal("it", s.k, 3)])
    assert [found.violated for found in findings(claim, 2)] == [False]


def corner(s):
    return s.linear_minimiser(s.gradient(s.x))


def test_a_linear_minimiser_in_a_helper_makes_the_set_bounded():
    claim = lc.claim(lc.SmoothConvex(on_set=True))(lambda s: s.gradient(s.x) @ (corner(s) - s.x) <= 0)
    assert "bounded" in claim.hypotheses[0].text


def test_a_whole_slice_is_the_vector_itself_and_a_part_cannot_change_in_place():
    def statement(s):
        x, y = s.x, s.x
        view = x[:]
        view -= s.e
        y[:] = x
        yield lc.equal("it", y, s.solution)
        part = x[:1]
        part *= 2

    with pytest.raises(UsageError, match="shares a slice"):
        findings(lc.claim(lc.SmoothConvex())(statement), 2)
    assert [found.violated for found in findings(lc.claim(lc.SmoothConvex())(lambda s: next(statement(s))), 2)] == [
        False
    ]


@pytest.mark.parametrize(
    ("statement", "hypothesis"),
    [
        (lambda s: lc.at_most("a", 1, 0) and lc.at_most("b", 0, gap(s)), lambda s: True),
        (lambda s: gap(s) >= 0, lambda s: lc.at_most("a", 1, 0)),
    ],
)
def test_an_inequality_is_not_taken_for_true(statement, hypothesis):
    with pytest.raises(UsageError, match=r"lhs <= rhs \(test_mistakes.py"):
        findings(lc.claim(lc.SmoothConvex(), hypotheses=[lc.Condition("it", hypothesis)])(statement), 2)


def test_a_returned_inequality_is_checked_and_a_forgotten_one_gets_a_warning():
    def statement(s):
        yield gap(s) >= 0
        lc.at_most("forgotten", 0, gap(s))
        return lc.at_most("returned", gap(s), 0)

    (record,) = lc.certify(lc.claim(lc.SmoothConvex())(statement), jobs=1)
    assert (record["refuted"], len(record["warnings"])) == (True, 1)
    assert record["warnings"][0].startswith("“forgotten” (test_mistakes.py, line")


def test_a_hypothesis_may_join_comparisons_of_values():
    either = lc.Condition("it is near or far", lambda s: lc.norm(s.e) <= 0.1 or lc.norm(s.e) >= 1)
    (found,) = findings(lc.claim(lc.SmoothConvex(), hypotheses=[either])(lambda s: gap(s) >= 0), 2)
    assert 0 < found.checks < 24
