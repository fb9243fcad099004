"""What `certify` says where it has no number, no proof, or a mistake to report."""

import pytest

import lyapcheck as lc
from lyapcheck.proving import cases
from lyapcheck.sdp import rounding

MISTAKEN = """
import lyapcheck as lc

@lc.claim(lc.SmoothConvex())
def slip(s):
    yield lc.square(s.e) / s.L

@lc.claim(lc.SmoothConvex())
def right(s):
    yield s.value(s.solution) <= s.value(s.x)
"""


def case(statement, problems=None, **options):
    return cases.solved(lc.claim(problems or lc.SmoothConvex(), **options)(statement), {})[0]


def gap(s, x):
    return s.value(x) - s.value(s.solution)


def beyond(s):
    x = s.prox(s.x, 1 / s.L)
    return s.objective(2 * x - s.x) - s.objective(s.solution) <= 1000 * s.L * lc.square(s.e)


@pytest.mark.parametrize(
    ("statement", "is_composite"),
    [
        (lambda s: lc.square(s.solution) <= lc.square(s.e), False),
        (lambda s: s.L * lc.norm(s.e) <= lc.norm(s.gradient(s.x)), False),
        (lambda s: lc.square(s.gradient(s.x)) <= s.L**2 * lc.square(s.e), True),
        (beyond, True),
    ],
)
def test_an_unbounded_ratio_says_so(statement, is_composite):
    found = case(statement, lc.SmoothConvex(composite=is_composite))
    assert (found["worst"], found["reason"]) == (None, "it is false; the ratio is unbounded")


def test_a_maximum_on_the_left_is_not_called_unbounded():
    found = case(lambda s: lc.maximum(lc.square(s.gradient(s.x) / s.L), lc.square(s.e) / 2) <= lc.square(s.e))
    assert found["reason"].startswith("it is not decided; a maximum on the left")


def test_a_norm_beside_a_value_gets_the_remedy():
    found = case(lambda s: lc.worst("the gap", gap(s, s.x), per=lc.norm(s.e)), lc.Convex(lipschitz=1))
    assert found["reason"].endswith("as in s.assume(lc.norm(s.e) <= 1)")


def test_a_ratio_that_grows_only_in_a_limit_is_said_to_be_large():
    found = case(lambda s: gap(s, s.x) <= lc.square(s.gradient(s.x)) / s.L)
    assert found["reason"] == "it is false; the ratio exceeds 100, and may be unbounded"


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_ratio_does_not_depend_on_the_units_of_the_sides(unit):
    found = case(lambda s: unit * gap(s, s.x) <= unit * s.L * lc.square(s.e) / 3)
    assert (found["worst"], found["violated"]) == (pytest.approx(1.5), True)


def test_a_ratio_that_is_merely_huge_is_not_called_unbounded():
    def statement(s):
        x = s.x
        for _ in range(3):
            x = x - 201 * s.gradient(x) / s.L
        return lc.square(x - s.solution) <= lc.square(s.e)

    reason = case(statement)["reason"]
    assert (reason.startswith("it is false"), "is unbounded" in reason) == (True, False)


@pytest.mark.parametrize(
    ("statement", "why"),
    [
        (lambda s: lc.equal("it", s.e, s.e / 3 + 2 * s.e / 3), "the right side is 0"),
        (lambda s: lc.square(s.x - s.e - s.solution) <= 0, "the right side is 0"),
        (lambda s: s.value(s.solution) <= s.value(s.x), "a constant is added"),
    ],
)
def test_a_proved_case_says_why_it_has_no_ratio(statement, why):
    found = case(statement)
    assert (found["proved"], found["worst"], why in found["reason"]) == (True, None, True)


def test_equations_among_the_hypotheses_leave_the_ratio_computable():
    products = [lambda s: s.gradient(s.y) @ (s.y - s.x), lambda s: s.gradient(s.y) @ s.gradient(s.x)]
    search = [lc.Condition("the search is exact", lambda s, one=one: one(s) == 0) for one in products]
    found = case(lambda s: gap(s, s.y) <= gap(s, s.x), lc.SmoothConvex(kappa=10), points="y", hypotheses=search)
    assert found["worst"] == pytest.approx((9 / 11) ** 2, rel=1e-6)  # de Klerk, Glineur and Taylor (2017)
    implicit = lc.Condition("y is the proximal point", lambda s: lc.square(s.y + s.gradient(s.y) / s.L - s.x) <= 0)
    found = case(lambda s: gap(s, s.y) <= s.L * lc.square(s.e), points="y", hypotheses=[implicit])
    assert found["worst"] == pytest.approx(1 / 6, rel=1e-5)


@pytest.mark.parametrize(("divisor", "is_tight"), [(2, True), (1, False)])
def test_only_a_tight_bound_is_called_tight(monkeypatch, divisor, is_tight):
    monkeypatch.setattr(rounding, "proofs", lambda *_: [])
    assert ("tight" in case(lambda s: gap(s, s.x) <= s.L * lc.square(s.e) / divisor)["reason"]) is is_tight


def test_a_false_case_is_not_hidden_by_another_reason():
    def statement(s):
        return gap(s, s.x) <= s.L * (lc.square(s.e) / 4 if s.n else lc.square(s.e) ** 2)

    (record,) = lc.certify(lc.claim(lc.SmoothConvex(), n=[0, 1])(statement), jobs=1)
    assert record["proof"]["reason"] == "it is false"


def test_certify_fails_on_a_false_claim_that_it_cannot_trace():
    claim = lc.claim(lc.SmoothConvex())(lambda s: gap(s, s.x) <= s.L * lc.norm(s.e) ** 3)
    (record,) = lc.certify(claim, jobs=1)
    assert (record["refuted"], record["as_expected"], record["proof"]["reason"]) == (True, False, "it is false")


@pytest.mark.parametrize("verb", ["verify", "certify"])
def test_a_mistake_leaves_the_other_claims_checked(cli, tmp_path, verb):
    (tmp_path / "mine.py").write_text(MISTAKEN)
    done = cli(verb, "--claims", "mine.py", "--json", "--jobs", 1, *["--no-report"] * (verb == "verify"))
    assert (done.status, done.claims["right"]["as_expected"], done.claims["right"]["mistake"]) == (2, True, None)
    assert done.claims["slip"]["mistake"].endswith("yielded a number: yield at_most(label, lhs, rhs) (mine.py, line 6)")


def test_hypotheses_that_only_the_solution_meets_get_a_warning():
    def claim(least):
        long = lc.Condition("it is long", lambda s: least * s.L**2 * lc.square(s.e) <= lc.square(s.gradient(s.x)))
        return lc.claim(lc.SmoothConvex(), hypotheses=[long])(lambda s: gap(s, s.x) <= s.L * lc.square(s.e))

    warning = "only x = x* meets its hypotheses"
    assert [lc.certify(claim(least), jobs=1)[0]["warnings"] for least in (1.01, 1)] == [[warning], []]
    (record,) = lc.verify(claim(2), instances=2, jobs=1).claims
    assert (record["verdict"], record["reason"], record["warnings"]) == ("inconclusive", warning, [warning])


@pytest.mark.parametrize(
    ("low", "high", "warnings"),
    [(2, 1, ["nothing meets its hypotheses"]), (0, 0, ["only x = x* meets its hypotheses"]), (1, 2, [])],
)
def test_what_a_statement_assumes_gets_the_same_warnings(low, high, warnings):
    def statement(s):
        s.assume(lc.square(s.e) >= low, lc.square(s.e) <= high)
        yield gap(s, s.x) <= lc.square(s.e)

    assert lc.certify(lc.claim(lc.SmoothConvex(L=1))(statement), jobs=1)[0]["warnings"] == warnings


@pytest.mark.parametrize("calls", [1, 2])
def test_a_proof_says_if_it_takes_two_subgradients_at_one_point_to_be_equal(calls):
    claim = lc.claim(lc.Convex(lipschitz=1))(lambda s: lc.square(sum(s.subgradient(s.x) for _ in range(calls))) <= 4)
    (record,) = lc.certify(claim, jobs=1)
    assert (record["proved"], ["repeats its answer" in one for one in record["assumes"]]) == (True, [True][: calls - 1])


@pytest.mark.parametrize(("relation", "is_drawn"), [("__le__", True), ("__eq__", False)])
def test_a_hypothesis_about_further_points_does_not_leave_a_true_claim_inconclusive(relation, is_drawn):
    below = lc.Condition("y is no higher", lambda s: getattr(s.value(s.y), relation)(s.value(s.x)))
    claim = lc.claim(lc.SmoothConvex(kappa=2), points="y", hypotheses=[below])
    (record,) = lc.verify(claim(lambda s: gap(s, s.y) <= s.L * lc.square(s.e) / 2), instances=4, jobs=1).claims
    assert (record["verdict"], record["instances"] > 0) == ("holds", is_drawn)


def test_the_version_is_printed(cli):
    from importlib.metadata import version

    assert (cli("--version").status, cli("--version").out) == (0, f"lyapcheck {version('lyapcheck')}\n")
