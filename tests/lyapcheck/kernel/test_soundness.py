"""Files that come close to proving a false statement. None may be accepted and printed as it stands."""

import pytest

from lyapcheck.kernel.words import statement
from tests.lyapcheck.kernel.writing import assume, document, fault, function, prove, run, then

TRUE = {"goal": "true", "states": "0 <= 0"}
FALSE = {"goal": "false", "states": "1 <= 0"}
NOTHING = ["sum"]


def hole(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


def printed_as_proved(*lines):
    return "" if fault(*lines) else "\n".join(statement(document(*lines)))


@hole("a branch's kind is read from any key, and printed from the first")
@pytest.mark.parametrize(
    "line",
    [{"if": "0 < 1", "name": "case", "then": [FALSE], "else": []}, run("iteration", {}, {}, {}, [], [], [FALSE])],
    ids=["if", "run"],
)
def test_a_line_of_two_kinds_has_no_unchecked_goal(line):
    assert "1 <= 0" not in printed_as_proved(TRUE, line | {"proof": [prove("true", NOTHING)]})


@hole("a branch's kind is read from any key, and printed from the first")
def test_a_run_does_not_hide_behind_cases():
    hidden = run("iteration", {}, {}, {}, [], [], then("0 <= 0", NOTHING))
    assert "1 <= 0" not in printed_as_proved({"if": "0 < 1", "then": [FALSE], "else": []} | hidden)


@hole("a goal may use what is supposed after it")
@pytest.mark.parametrize(
    ("later", "by"), [(*assume(a="1 <= 0"), "a"), ({"axiom": "a", "at": {}, "states": "1 <= 0"}, ["axiom", "a"])]
)
def test_a_goal_rests_only_on_what_is_printed_before_it(later, by):
    assert fault(FALSE, later, {"proof": [prove("false", by)]})


@hole("a function may have any text as its name, and so that of a fresh symbol")
def test_a_gradient_is_not_the_result_of_another_function():
    """It claims that any differentiable f rises along any line, since an unrelated function is 0."""

    def with_gradient(name):
        given = [{"vectors": "x0 v"}, function("f", gradient=name), function(name, "vector"), function("x", "vector")]
        zero = {"axiom": "zero", "at": {"a": "vector"}, "states": "0 == x(a)"}
        along = {"I": [prove("I", ["times", "v", ["axiom", "zero", "v"]])]}
        proof = {"I": "f(x0) <= f(x)"}, [prove("I", NOTHING)], along, then("f(x0) <= f(x)", "I")
        return fault(*given, zero, run("flow", {"x": "x0"}, {"x": "v"}, *proof))

    assert all(with_gradient(f"{count}·x") for count in range(12))


@hole("an exponent may call a function that the step declares")
def test_an_exponent_does_not_vary_with_the_state():
    """From 0, ẋ = x/t has the solution −t."""
    step = [function("r"), *assume(a="t*r() == 1")]
    proof = {"I": "0 <= x"}, [prove("I", NOTHING)], {"I": [prove("I", NOTHING)]}, then("0 <= x", "I")
    assert fault(run("flow", {"x": "0"}, {"x": "r()*x"}, *proof, step=step, exponents={"I": "r()"}))


# Where there is no i, a hypothesis about each i says nothing. So each of these goals is false.


@hole("a fact counts as indexed only if an indexed name survives in its value")
def test_an_axiom_about_each_i_stays_so_where_its_terms_cancel():
    spread = {"axiom": "spread", "at": {"a": "vector", "b": "vector"}, "states": "g_i(a) - g_i(b) <= c"}
    given = [{"numbers": "c"}, {"vectors": "v"}, function("g_i"), spread]
    assert fault(*given, *then("0 <= c", ["axiom", "spread", "v", "v"]))


@hole("a fact counts as indexed only if an indexed name survives in its value")
def test_a_hypothesis_about_each_i_stays_so_where_its_terms_cancel():
    assert fault({"numbers": "c w_i"}, *assume(a="w_i <= w_i + c"), *then("0 <= c", "a"))


@hole("a divisor that is not 0 for each i leaves its common factor as a divisor")
def test_a_divisor_for_each_i_shows_nothing_of_its_common_factor():
    by = ["inverse", ["sign", "(w_i/(w_i*c))**2"]]
    assert fault({"numbers": "c w_i"}, *assume(a="0 < w_i*c"), *then("0 < c**2", by))


@hole("a root for each i is taken for an earlier root that is common to all")
def test_a_root_for_each_i_shows_nothing_of_a_common_root():
    given = [{"vectors": "v u_i"}, *assume(a="u_i @ u_i < v @ v")]
    radicand = "v @ v + norm(u_i)**2 - u_i @ u_i"
    lemma = {"show": "lemma", "states": f"0 < {radicand}", "by": ["sum", "a", ["square", "u_i"]]}
    assert fault(*given, *then("0 < norm(v)", ["sign", "norm(v)"], lemma, {"let": "r", "be": f"sqrt({radicand})"}))


@hole("a point may have indexed fields, which an axiom's sum then captures")
def test_a_sum_in_an_axiom_does_not_run_over_its_point():
    """The axiom is true of any one number. The goal says that all the w_i are equal."""
    given = [{"numbers": "w_i"}, {"axiom": "a", "at": {"a": "Q"}, "states": "total(a.x) == total(1)*a.x"}]
    point = {"point": "P", "of": "Q", "fields": {"x": "w_i"}}
    assert fault(*given, point, *then("total(w_i) == total(1)*w_i", ["axiom", "a", "P"]))


@hole("a formula is printed with its comment")
def test_a_formula_is_printed_as_it_is_read():
    assert "- 1" not in printed_as_proved({"numbers": "x"}, *then("0 <= x**2 # - 1", ["square", "x"]))


@hole("a point is printed without its name")
def test_statements_that_differ_are_printed_differently():
    def with_points(*names):
        points = [{"point": name, "of": "Q", "fields": {"x": x}} for name, x in zip(names, "01", strict=True)]
        return statement(document(*points, *then("P.x <= R.x", ["sign", "1"])))

    assert with_points("P", "R") != with_points("R", "P")
