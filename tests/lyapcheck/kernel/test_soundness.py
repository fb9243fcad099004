"""Files that come close to proving a false statement. None may be accepted and printed as it stands."""

import pytest

from lyapcheck.kernel.words import statement
from tests.lyapcheck.kernel.writing import assume, document, fault, function, prove, then

TRUE = {"goal": "true", "states": "0 <= 0"}
FALSE = {"goal": "false", "states": "1 <= 0"}
NOTHING = ["sum"]


def printed_as_proved(*lines):
    return "" if fault(*lines) else "\n".join(statement(document(*lines)))


def test_a_line_of_two_kinds_has_no_unchecked_goal():
    line = {"if": "0 < 1", "name": "case", "then": [FALSE], "else": [], "proof": [prove("true", NOTHING)]}
    assert "1 <= 0" not in printed_as_proved(TRUE, line)


@pytest.mark.parametrize(
    ("later", "by"), [(*assume(a="1 <= 0"), "a"), ({"axiom": "a", "at": {}, "states": "1 <= 0"}, ["axiom", "a"])]
)
def test_a_goal_rests_only_on_what_is_printed_before_it(later, by):
    assert fault(FALSE, later, {"proof": [prove("false", by)]})


def test_a_function_cannot_have_the_name_of_a_fresh_symbol():
    assert "misdeclared" in fault(function("3·x", "vector"), *then("0 <= 0", NOTHING))


# Where there is no i, a hypothesis about each i says nothing. So each of these goals is false.


def test_an_axiom_about_each_i_stays_so_where_its_terms_cancel():
    spread = {"axiom": "spread", "at": {"a": "vector", "b": "vector"}, "states": "g_i(a) - g_i(b) <= c"}
    given = [{"numbers": "c"}, {"vectors": "v"}, function("g_i"), spread]
    assert fault(*given, *then("0 <= c", ["axiom", "spread", "v", "v"]))


def test_a_hypothesis_about_each_i_stays_so_where_its_terms_cancel():
    assert fault({"numbers": "c w_i"}, *assume(a="w_i <= w_i + c"), *then("0 <= c", "a"))


def test_a_divisor_for_each_i_shows_nothing_of_its_common_factor():
    by = ["inverse", ["sign", "(w_i/(w_i*c))**2"]]
    assert fault({"numbers": "c w_i"}, *assume(a="0 < w_i*c"), *then("0 < c**2", by))


def test_a_root_for_each_i_shows_nothing_of_a_common_root():
    given = [{"vectors": "v u_i"}, *assume(a="u_i @ u_i < v @ v")]
    radicand = "v @ v + norm(u_i)**2 - u_i @ u_i"
    lemma = {"show": "lemma", "states": f"0 < {radicand}", "by": ["sum", "a", ["square", "u_i"]]}
    assert fault(*given, *then("0 < norm(v)", ["sign", "norm(v)"], lemma, {"let": "r", "be": f"sqrt({radicand})"}))


def test_a_sum_in_an_axiom_does_not_run_over_its_point():
    """The axiom is true of any one number. The goal says that all the w_i are equal."""
    given = [{"numbers": "w_i"}, {"axiom": "a", "at": {"a": "Q"}, "states": "total(a.x) == total(1)*a.x"}]
    point = {"point": "P", "of": "Q", "fields": {"x": "w_i"}}
    assert fault(*given, point, *then("total(w_i) == total(1)*w_i", ["axiom", "a", "P"]))


def test_a_formula_is_printed_as_it_is_read():
    assert "- 1" not in printed_as_proved({"numbers": "x"}, *then("0 <= x**2 # - 1", ["square", "x"]))


def test_statements_that_differ_are_printed_differently():
    def with_points(*names):
        points = [{"point": name, "of": "Q", "fields": {"x": x}} for name, x in zip(names, "01", strict=True)]
        return statement(document(*points, *then("P.x <= R.x", ["sign", "1"])))

    assert with_points("P", "R") != with_points("R", "P")
