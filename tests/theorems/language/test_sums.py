"""Sums of any two classes are traced, and a sum's claim is about every problem that its words allow."""

import itertools
import json
from fractions import Fraction

import pytest

import lyapcheck as lc
from generators.numerics.precise import Precise
from lyapcheck.counterexamples import witness
from lyapcheck.counterexamples.search import Hunt
from lyapcheck.proving import cases
from lyapcheck.symbolic.tracer import Setting, traced

TERMS = {
    "smooth": lc.SmoothConvex(L=1),
    "exact": lc.SmoothConvex(L=2, ell=2),
    "nonconvex": lc.Smooth(L=1),
    "quadratic": lc.Quadratic(L=2),
    "convex": lc.Convex(),
    "Lipschitz": lc.Convex(lipschitz=1),
    "set": lc.ConvexSet(),
    "monotone": lc.MaximalMonotone(),
    "cocoercive": lc.Cocoercive(L=1),
}
FORWARD_BACKWARD = lc.Sum(f=lc.SmoothConvex(L=1), h=lc.Convex())


def refutation(claim):
    (found,) = lc.verify(claim, instances=8, report=False, jobs=1).claims
    assert found["verdict"] == "refuted"
    return found["counterexample"]


@pytest.mark.parametrize(("first", "second"), list(itertools.combinations_with_replacement(TERMS, 2)))
def test_any_two_terms_are_traced_with_and_without_linear_maps(first, second):
    for inner in [(None, None), ("A", None), (None, "A"), ("A", "A"), ("A", "B")]:
        f, g = (TERMS[name].after(to) if to else TERMS[name] for name, to in zip((first, second), inner, strict=True))
        problems = lc.Sum(f=f, g=g, A=lc.Linear(norm=1), B=lc.Linear(norm=2))
        claim = lc.claim(problems)(lambda s: lc.square(s.A(s.e)) <= lc.square(s.e))
        assert len(traced(Setting.of(claim, {})).goals) == 1


def test_a_step_on_a_lasso_has_the_worst_case_of_a_plain_sum():
    @lc.claim(lc.Sum(f=lc.SmoothConvex(L=1).after("A"), h=lc.Convex(), A=lc.Linear(norm=1)))
    def lasso(s):
        x = s.h.prox(s.x - s.A.T(s.f.gradient(s.A(s.x))), 1)
        last, least = (s.f.value(s.A(one)) + s.h.value(one) for one in (x, s.solution))
        yield lc.worst("the gap", last - least, per=lc.square(s.e))

    found, _ = cases.solved(lasso, {})
    assert [found[key] for key in ("worst", "attained", "proved_factor")] == pytest.approx([1 / 4] * 3, rel=1e-3)


def test_parts_that_leave_L_out_do_not_seem_to_have_one_each():
    def descends(constant):
        @lc.claim(lc.Sum(f=lc.SmoothConvex(), g=lc.SmoothConvex()))
        def descent(s):
            yield s.g.value(s.x - s.g.gradient(s.x) / constant(s)) <= s.g.value(s.x)

        return cases.solved(descent, {})[0]

    assert descends(lambda s: s.L)["proved"]
    assert not (found := descends(lambda s: s.f.L))["proved"]
    assert "f and g both leave L out, so they have the same one: write s.L" in found["reason"]


@pytest.mark.parametrize("part", [lc.Convex(), lc.Quadratic(L=1)], ids=repr)
def test_a_part_need_not_be_0_at_the_solution(part):
    @lc.claim(lc.Sum(f=lc.SmoothConvex(L=1), h=part))
    def forgetful(s):
        yield s.h.value(s.solution) <= lc.square(s.e)

    assert refutation(forgetful)["exact"]


def test_a_limit_on_the_step_that_is_just_too_high_is_refuted():
    @lc.claim(FORWARD_BACKWARD, step=lc.between(0, 2.001))
    def nonexpansive(s):
        yield lc.square(s.h.prox(s.x - s.step * s.f.gradient(s.x), s.step) - s.solution) <= lc.square(s.e)

    (hunt := Hunt(nonexpansive, 0)).solve(8)
    assert 2 < hunt.refutation.witness.trial().instance.parameters["step"] < 2.001


def test_a_decimal_factor_leaves_a_witness_exact_and_a_minimum_shows_its_terms():
    @lc.claim(FORWARD_BACKWARD)
    def shrinks(s):
        x = s.h.prox(s.x - s.f.gradient(s.x), 1)
        yield lc.minimum(lc.square(x - s.solution), 2 * lc.square(s.e)) <= 0.999 * 0.779689 * lc.square(s.e)

    found = refutation(shrinks)
    assert found["exact"]
    assert found["calculation"][-2].startswith("left side = min(")
    assert Precise(0.999 * 0.779689).number == Fraction("0.778909311")
    assert not Precise(2**0.5).exact


def test_equal_constants_give_a_proof():
    @lc.claim(lc.SmoothConvex(kappa=1))
    def halves(s):
        yield lc.worst("the distance", lc.square(s.e - s.gradient(s.x) / (2 * s.L)), per=lc.square(s.e))

    found, _ = cases.solved(halves, {})
    assert (found["attained"], found["proved_factor"]) == pytest.approx((1 / 4, 1 / 4))


def test_a_neighbour_that_a_clone_hides_is_named(cli, tmp_path):
    (tmp_path / "methods.py").write_text("def step(s): ...\n", "utf-8")
    (tmp_path / "mine.py").write_text("from methods import step\n", "utf-8")
    assert cli("certify", "--claims", "mine.py").is_refusal("our package hides your methods.py")


def test_a_witness_has_errors_of_its_own_dimension(tmp_path):
    @lc.claim(lc.SmoothConvex(L=1, ell=0.1, blocks=2))
    def noisy(s):
        g = s.gradient(s.x)
        g = g + s.error(at_most=0.1 * lc.norm(g))
        yield lc.mean(lc.square(s.e - s.block(g, i)) for i in range(2)) <= 0.913 * lc.square(s.e)

    (hunt := Hunt(noisy, 0)).solve(8)
    stored = json.loads(hunt.refutation.witness.text())
    assert len(stored["parameters"]["error_vectors"][0]) == len(stored["vectors"]["x"]) == 2
    stored["parameters"]["error_vectors"] = [[1]]
    (path := tmp_path / "noisy.json").write_text(json.dumps(stored), "utf-8")
    with pytest.raises(lc.InputError, match="its vectors differ in dimension"):
        witness.replay(path, [noisy])


def test_a_worst_case_that_fails_in_floats_does_not_hold_for_want_of_a_witness(monkeypatch):
    @lc.claim(FORWARD_BACKWARD)
    def shrinks(s):
        yield lc.square(s.h.prox(s.x - s.f.gradient(s.x), 1) - s.solution) <= 0.999 * lc.square(s.e)

    monkeypatch.setattr("lyapcheck.counterexamples.search.refute", lambda *_: None)
    (hunt := Hunt(shrinks, 0)).solve(8)
    assert hunt.doubt == "on a worst case its sides have the ratio 1.001 in floating point, unconfirmed"


def test_a_real_run_attains_the_worst_case_of_a_mean_of_operators():
    @lc.claim(lc.Sum(B=[lc.Cocoercive(L=1)] * 2, M=lc.MaximalMonotone(ell=0.5)))
    def contracts(s):
        x = s.M.resolvent(s.x - lc.mean(B.operator(s.x) for B in s.B), 1)
        yield lc.worst("the distance", lc.square(x - s.solution), per=lc.square(s.e))

    assert cases.solved(contracts, {})[0]["attained"] == pytest.approx(4 / 9, rel=1e-3)
