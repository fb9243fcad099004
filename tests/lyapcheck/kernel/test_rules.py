"""Each rule and each kind of line, used rightly and wrongly."""

import pytest

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import check
from tests.lyapcheck.kernel.writing import assume, document, fault, function, prove, then

GIVEN = [
    {"numbers": "x y z p q e w_i c_i"},
    {"vectors": "u v n g_i"},
    function("f"),
    function("h_i"),
    function("A", "vector", linear=True),
    function("F", "vector"),
    {"part": "Q", "words": "a set"},
    {"axiom": "low", "at": {"a": "vector"}, "states": "z <= f(a)"},
    {"axiom": "normal", "at": {"a": "Q", "b": "Q"}, "states": "b.g @ (a.x - b.x) <= 0"},
    {"axiom": "inverse", "at": {"a": "number"}, "states": "0 <= f(1/a)"},
    {"point": "P", "of": "Q", "fields": {"x": "u", "g": "n"}},
    {"point": "R", "of": "Q", "fields": {"x": "v"}},
    {"point": "S", "of": "another", "fields": {"x": "v", "g": "v"}},
    *assume(
        ordered="x <= y", p="0 < p", q="0 <= q", q1="q <= 1", e="e == z", w="0 < w_i", c="c_i <= x", same="F(u) == v"
    ),
    *assume(apart="z < y", short="n @ n <= 0", roomy="x**2 <= q**2"),
]

RIGHT = {
    "a hypothesis": ("x <= y", "ordered"),
    "a strict one, weakly": ("0 <= p", "p"),
    "an equation, weakly": ("e <= z", "e"),
    "an axiom": ("z <= f(u + v)", ["axiom", "low", "v + u"]),
    "an axiom at points": ("n @ v <= n @ u", ["axiom", "normal", "R", "P"]),
    "an axiom with a divisor": ("0 <= f(1/p)", ["axiom", "inverse", "p"]),
    "a number's square": ("2*x*y <= x**2 + y**2", ["square", "x - y"]),
    "a vector's square": ("2*(u @ v) <= u @ u + v @ v", ["square", "u - v"]),
    "Cauchy and Schwarz": ("(u @ v)**2 <= (u @ u)*(v @ v)", ["square", "u", "v"]),
    "a sign": ("q**2 <= q", ["sign", "q*(1 - q)"]),
    "a strict sign": ("0 < p/(2 - q)", ["sign", "p/(2 - q)"]),
    "an identity": ("(x + y)**2 == x**2 + 2*x*y + y**2", ["sum"]),
    "a strict sum": ("x < y + p", ["sum", "ordered", "p"]),
    "a product": ("0 < p*(y - z)", ["product", "p", "apart"]),
    "a product with 0": ("p*e == p*z", ["product", "p", "e"]),
    "a weight": ("p*z < p*y", ["times", "p", "apart"]),
    "an equation's weight": ("-x*e == -x*z", ["times", "-x", "e"]),
    "a vector as a weight": ("F(u) @ u == v @ u", ["times", "u", "same"]),
    "an inverse": ("0 < 1/(y - z)", ["inverse", "apart"]),
    "each i": ("c_i <= y", ["sum", "c", "ordered"]),
    "a total": ("total(w_i*c_i) <= x*total(w_i)", ["total", ["product", "w", "c"]]),
    "a total of vectors": ("total(w_i*g_i) @ u == total(w_i*(g_i @ u))", ["sum"]),
    "by squares": ("x <= q", ["by squares", "x", "q", "roomy"]),
    "a vector that vanishes": ("0 == n", ["vanishes", "n", "short"]),
    "a linear function": ("A(x*u - v) == x*A(u) - A(v)", ["sum"]),
    "a root's square": ("sqrt(q)**2 == q", ["sum"]),
    "the root of a fact": ("sqrt(y - x)**3 == (y - x)*sqrt(y - x)", ["sum"]),
    "a norm": ("norm(u)**2 == norm(-u)*norm(u)", ["sum"]),
    "a root as a divisor": ("p/sqrt(p) == sqrt(p)", ["sum"]),
}

WRONG = {
    "a hypothesis reversed": ("y <= x", "ordered", "do not add up"),
    "a weak one, strictly": ("x < y", "ordered", "give ≥"),
    "an inequality as an equation": ("x == y", "ordered", "give ≥"),
    "an equation, strictly": ("e < z", "e", "give ="),
    "the goal itself": ("y <= x", "it", "missing"),
    "an axiom elsewhere": ("z <= f(u)", ["axiom", "low", "v"], "do not add up"),
    "an axiom at a number": ("z <= f(x)", ["axiom", "low", "x"], "not about"),
    "an axiom at a family": ("z <= f(u)", ["axiom", "low", "g_i"], "depends on i"),
    "an axiom at another part": ("n @ v <= n @ u", ["axiom", "normal", "S", "P"], "not about"),
    "an axiom at no point": ("n @ v <= n @ u", ["axiom", "normal", "v", "P"], "missing"),
    "an axiom at a point with no normal": ("0 <= 0", ["axiom", "normal", "P", "R"], "missing"),
    "an axiom at too few": ("0 <= 0", ["axiom", "normal", "P"], "malformed"),
    "an axiom that divides by 0": ("0 <= 0", ["times", "0", ["axiom", "inverse", "q"]], "may be 0"),
    "a strict square": ("0 < x**2", ["square", "x"], "give ≥"),
    "a product of two numbers as a square": ("0 <= x*y", ["square", "x", "y"], "malformed"),
    "a sign that changes": ("0 <= q - 1/2", ["sign", "q - 1/2"], "may be negative"),
    "a sign at a closed end": ("0 < 1 - q", ["sign", "1 - q"], "give ≥"),
    "the sign of a scalar product": ("0 <= u @ v", ["sign", "u @ v"], "may be negative"),
    "a weak sum, strictly": ("x < y + q", ["sum", "ordered", "q"], "give ≥"),
    "a sum of a vector and an inequality": ("F(u) == v", ["sum", "same", "q"], "not ordered"),
    "a weak product, strictly": ("0 < p*q", ["product", "p", "q"], "give ≥"),
    "a product of vectors": ("0 <= 0", ["product", "same", "same"], "is a vector"),
    "a negative weight": ("y <= x", ["times", "-1", "ordered"], "may be negative"),
    "a weight of no sign": ("z*x <= z*y", ["times", "z", "ordered"], "may be negative"),
    "a weight that may be 0": ("0 < q*p", ["times", "q", "p"], "give ≥"),
    "the inverse of what may be 0": ("0 <= 0", ["times", "0", ["inverse", "q"]], "may be 0"),
    "a strict total": ("0 < total(w_i)", ["total", "w"], "give ≥"),
    "a total as one term": ("0 <= total(w_i)", "w", "there may be none"),
    "one i, cancelled": ("0 <= 0", ["times", "0", "w"], "there may be none"),
    "a total of products": ("total(w_i*c_i) == total(w_i)*total(c_i)", ["sum"], "do not add up"),
    "a total of a constant": ("total(x) == x", ["sum"], "do not add up"),
    "a total with a varying divisor": ("0 <= total(1/(1 + w_i))", ["sum"], "depends on i"),
    "a function of a family": ("h_i(w_i) <= 0", ["sum"], "depends on i"),
    "other squares": ("y <= q", ["by squares", "y", "q", "roomy"], "do not differ"),
    "squares below a negative side": ("x <= -q", ["by squares", "x", ["sign", "-q"], "roomy"], "may be negative"),
    "a square that does not vanish": ("0 == u", ["vanishes", "u", ["square", "u"]], "not minus its square"),
    "a function as linear": ("F(2*u) == 2*F(u)", ["sum"], "do not add up"),
    "a linear function as symmetric": ("A(u) @ v == A(v) @ u", ["sum"], "do not add up"),
    "two functions as one": ("A(u) == F(u)", ["sum"], "do not add up"),
    "a divisor that may be 0": ("q/q == 1", ["sum"], "may be 0"),
    "a divisor that is 0": ("0/0 == 1", ["sum"], "may be 0"),
    "a root that may be 0": ("norm(u)/norm(u) == 1", ["sum"], "may be 0"),
    "the root of what may be negative": ("sqrt(x)**2 == x", ["sum"], "may be negative"),
    "the root of a square": ("sqrt(x**2) == x", ["sum"], "do not add up"),
    "ordered vectors": ("u <= u", ["sum"], "not ordered"),
    "a number and a vector": ("u + 1 == u + 1", ["sum"], "adds a number"),
    "a float": ("0 <= 0.5", ["sign", "1/2"], "no formula"),
    "a truth value": ("0 <= True", ["sign", "1"], "unknown name"),
    "a negative power": ("0 <= p**-1", ["inverse", "p"], "no formula"),
    "a chain": ("x <= y <= x", "ordered", "no inequality"),
    "an unknown rule": ("y <= x", ["trust"], "missing"),
}


@pytest.mark.parametrize(("states", "by"), RIGHT.values(), ids=RIGHT)
def test_a_right_use_is_accepted(states, by):
    assert fault(*GIVEN, *then(states, by)) == ""


@pytest.mark.parametrize(("states", "by", "why"), WRONG.values(), ids=WRONG)
def test_a_wrong_use_is_rejected_and_named(states, by, why):
    found = fault(*GIVEN, *then(states, by))
    assert why in found
    assert "“it”" in found


X = {"numbers": "x y"}


def test_a_contradiction_proves_anything_and_a_tie_does_not():
    assert fault(X, *assume(a="1 <= x", b="x <= 0"), *then("y < y", ["sum", "a", "b"])) == ""
    assert fault(X, *assume(a="0 < x", b="x <= 0"), *then("y < y", ["sum", "a", "b"])) == ""
    assert "give ≥" in fault(X, *assume(a="0 <= x", b="x <= 0"), *then("y < y", ["sum", "a", "b"]))


def test_a_contradiction_for_each_i_shows_only_that_there_is_no_i():
    given = [{"numbers": "x w_i"}, *assume(a="1 <= w_i", b="w_i <= 0")]
    assert fault(*given, *then("w_i <= x", ["sum", "a", "b"])) == ""
    assert "there may be none" in fault(*given, *then("0 <= x", ["sum", "a", "b"]))


def cases(condition, first, second):
    return {"if": condition, "name": "case", "then": first, "else": second}


def test_each_case_has_its_own_condition_and_needs_its_own_proof():
    goal = {"goal": "it", "states": "0 <= x**2 - x + 1"}
    above, below = [prove("it", ["sign", "x**2 - x + 1"])], [prove("it", ["sum", "case", ["square", "x"]])]
    assert fault(X, goal, {"proof": [cases("1 <= x", above, below)]}) == ""
    assert "may be negative" in fault(X, goal, {"proof": [cases("1 <= x", above, above)]})
    assert "do not add up" in fault(X, goal, {"proof": [cases("1 <= x", below, below)]})
    assert "not proved" in fault(X, goal, {"proof": [cases("1 <= x", above, [])]})


def test_the_other_case_is_strict_only_if_the_first_is_not():
    assert fault(X, cases("0 <= x", [], then("x < 0", "case"))) == ""
    assert "give ≥" in fault(X, cases("0 < x", [], then("x < 0", "case")))


@pytest.mark.parametrize("condition", ["x == 0", "w_i <= 0"])
def test_cases_need_one_inequality(condition):
    assert "one inequality" in fault({"numbers": "x w_i"}, cases(condition, then("0 <= 0", ["sum"]), []))


def test_what_one_case_learns_stays_in_it():
    assert "missing" in fault(X, cases("0 <= y", assume(a="0 <= x"), then("0 <= x", "a")))
    assert "may be 0" in fault(X, cases("0 < x", [], then("x/x == 1", ["sum"])))
    assert "lines follow" in fault(X, cases("0 <= x", [], []), *then("0 <= x", "case"))


def test_the_lesser_of_two_numbers_is_below_both_and_is_one_of_them():
    least = {"least": "m", "of": ["x", "y"]}
    assert fault(X, least, *then("2*m <= x + y", ["sum", "m 1", "m 2"])) == ""
    assert fault(X, least, *then("0 == (x - m)*(y - m)", "m 3")) == ""
    assert "give ≥" in fault(X, least, *then("m == x", "m 1"))
    assert "new name" in fault(X, *then("x <= y", "x 2", {"least": "x", "of": ["y", "y"]}))


@pytest.mark.parametrize(("name", "first"), [("m", "w_i"), ("m_i", "x")])
def test_the_lesser_of_two_families_is_refused(name, first):
    assert "depends on i" in fault({"numbers": "x w_i"}, {"least": name, "of": [first, "x"]}, *then("0 <= 0", ["sum"]))


def test_a_lemma_is_checked_before_it_is_known():
    def lemma(states, by):
        return fault(X, *then(states, "lemma", {"show": "lemma", "states": states, "by": by}))

    assert lemma("0 <= x**2", ["square", "x"]) == ""
    assert "at the show “lemma”" in lemma("0 <= x", "lemma")
    assert "may be negative" in lemma("0 <= x", ["sign", "x"])


@pytest.mark.parametrize(
    "line",
    [
        *assume(a="1 <= 0"),
        {"axiom": "a", "at": {}, "states": "1 <= 0"},
        {"point": "P", "of": "Q", "fields": {"x": "x"}},
        {"numbers": "z"},
        {"goal": "another", "states": "0 <= 0"},
        function("f"),
    ],
    ids=lambda line: next(iter(line)),
)
def test_a_proof_may_not_assume(line):
    assert "may not assume" in fault(X, *then("0 <= 0", ["sum"], line))
    assert "may not assume" in fault(X, *then("0 <= 0", ["sum"])[:1], {"proof": [cases("0 <= x", [line], [])]})


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ([{"vectors": "x"}], "new name"),
        ([{"let": "x", "be": "0"}], "new name"),
        ([{"numbers": "1·x"}], "new name"),
        ([*assume(a="0 <= x"), *assume(a="0 <= y")], "two facts"),
        ([{"axiom": "a", "at": {}, "states": "0 <= x"}] * 2, "two axioms"),
        ([{"goal": "it", "states": "1 <= 0"}], "two goals"),
        ([function("f")] * 2, "misdeclared"),
        ([function("sqrt")], "misdeclared"),
        ([{"point": "P", "of": "number", "fields": {}}], "no part"),
    ],
)
def test_no_name_is_given_twice(lines, why):
    assert why in fault(X, *lines, *then("0 <= 0", ["sum"]))


@pytest.mark.parametrize("states", ["x(1) == x", "x(1) == x(2)", "sqrt == sqrt(2)", "sqrt(2) == sqrt(3)"])
def test_a_result_is_no_other_symbol_of_its_name(states):
    assert "do not add up" in fault({"numbers": "x sqrt"}, function("x"), *then(states, ["sum"]))


def test_an_axiom_cannot_see_a_name_that_comes_after_it():
    axiom = {"axiom": "a", "at": {}, "states": "later <= 0"}
    assert "missing" in fault(X, axiom, *then("1 <= 0", ["axiom", "a"], {"let": "later", "be": "1"}))


@pytest.mark.parametrize(
    ("found", "why"),
    [
        (document(X), "no goal"),
        (document(X, {"goal": "it", "states": "0 <= 0"}), "not proved"),
        (document(X, *then("0 <= 0", ["sum"]), {"goal": "more", "states": "1 <= 0"}), "lines follow"),
        (document(*then("0 <= 0", ["sum"])) | {"format": 3}, "format"),
        ({"format": 2}, "no statement"),
        ([], "format"),
        *((document(line), "malformed") for line in ({}, None, 3, "goal", ["goal"], {"proof": None})),
        (document({"goal": "it"}), "misdeclared"),
    ],
)
def test_a_file_must_state_a_goal_and_prove_it(found, why):
    with pytest.raises(RejectedError, match=why):
        check(found)


def test_a_root_keeps_its_square_when_it_is_taken_again():
    again = {"let": "again", "be": "sqrt(sqrt(x)**2)"}
    assert fault(X, *assume(a="0 <= x"), *then("sqrt(x)**2 == x", ["sum"], again)) == ""
