"""The checker must refuse whatever is not a proof."""

from dataclasses import replace

import pytest
import sympy
from lyapcheck.proving.by_hand.proved import prove
from lyapcheck.proving.by_hand.signs import ANY, Case, cases

from theorems import facts
from theorems.barrier import certificates as barrier
from theorems.barrier.common import diagonal
from theorems.catalogue import claims
from theorems.interior import certificates as interior
from theorems.interior import estimates
from theorems.interior.common import multipliers
from theorems.language.approx import exp, maximum, minimum, norm, sqrt, square, surely_below
from theorems.language.certificate import Certificate, Lemma, Setting, Square, by_squares, either
from theorems.language.claim import Condition
from theorems.language.inequality import at_most, equal, less
from theorems.prediction import certificates as prediction
from theorems.projection import certificates as projection
from theorems.projection import theorem3
from theorems.projection.common import ANY_STEP

CLAIMS = {claim.id: claim for claim in claims()}
RATE = CLAIMS["projection.thm3.rate"]


def refusal(proof, *, claim=RATE, statement=None, setting=projection.STRONG):
    claim = replace(claim, at_states=statement or claim.at_states)
    result = prove(claim, Certificate(claim.id, [proof], setting))
    assert not result["proved"]
    assert result["inequalities"] == []
    return result["reason"]


@pytest.mark.parametrize("wrong", range(5))
def test_a_wrong_multiplier(wrong):
    def proof(s):
        return ((weight * (1.01 if k == wrong else 1), fact) for k, (weight, fact) in enumerate(projection.rate(s)))

    assert "do not add up" in refusal(proof)


def test_a_wrong_sign_though_the_identity_holds():
    def first_branch_everywhere(s):
        ell = s.problem.strong_convexity
        yield at_most("s", s.alpha * ell * (1 - s.alpha * ell / 4) * square(s.e), -(s.e @ s.output))

    def proof(s):
        L, ell, change = s.problem.lipschitz, s.problem.strong_convexity, facts.gradient_change(s)
        yield from projection.summed(s)
        yield s.alpha**2 / 4, facts.two_points(s)
        yield s.alpha * (1 - s.alpha * (L + ell) / 4), at_most("(2.29)", ell * square(s.e), change @ s.e)
        yield 1, Square(s.output + s.alpha * change / 2)

    assert "term 4 may be negative" in refusal(proof, statement=first_branch_everywhere)

    short = Condition("short", lambda s: s.alpha * (s.problem.lipschitz + s.problem.strong_convexity) <= 4)
    setting = Setting([*projection.STRONG.conditions, short])
    assert "violates: short" in refusal(proof, statement=first_branch_everywhere, setting=setting)
    narrowed = replace(RATE, at_states=first_branch_everywhere, hypotheses=[*RATE.hypotheses, short])
    assert prove(narrowed, Certificate(RATE.id, [proof], setting))["proved"]


def test_a_false_claim():
    assert "do not add up" in refusal(projection.energy, claim=CLAIMS["projection.eq2-17"], setting=projection.ANY)
    assert "do not add up" in refusal(estimates.approach, claim=CLAIMS["interior.eqA2-5"], setting=interior.INTERIOR)


def test_what_is_proved_is_the_statement_that_is_sampled(monkeypatch):
    true_rate = theorem3.rate
    monkeypatch.setattr(theorem3, "rate", lambda *constants: true_rate(*constants) * 1.001)
    assert "do not add up" in refusal(projection.rate)


def test_a_claim_that_is_false_only_where_no_instance_is_drawn():
    def statement(s):
        yield at_most("s", 0, square(s.e) * (-1 if s.alpha > 10**30 else 1))

    assert "do not add up" in refusal(lambda s: iter([(1, Square(s.e))]), statement=statement)


def test_a_hypothesis_that_the_instances_violate():
    """(2.9) needs x in Q. The algebra is the same without that."""
    reason = refusal(projection.descent, claim=CLAIMS["projection.thm2b.descent"], setting=projection.ANY)
    assert "violates: the projection's variational inequality" in reason


def test_a_strict_range_that_the_instances_only_touch():
    setting = Setting([ANY_STEP], lambda s: iter([less("never", s.alpha, s.alpha)]))
    assert "violates: never" in refusal(projection.rate, setting=setting)


@pytest.mark.parametrize("relation", [less, equal])
def test_a_square_gives_neither_a_strict_inequality_nor_an_equation(relation):
    reason = refusal(lambda s: iter([(1, Square(s.e))]), statement=lambda s: iter([relation("s", 0, square(s.e))]))
    assert "the terms give ≤" in reason


def test_a_divisor_that_may_vanish():
    def proof(s):
        yield (s.alpha - 1) / (s.alpha - 1), Square(s.e)

    assert "may be 0" in refusal(proof, statement=lambda s: iter([at_most("s", 0, square(s.e))]))


def test_a_multiplier_for_each_constraint_needs_its_sign_too():
    def all_but_the_short_step(s):
        yield at_most("p", 0, multipliers(s))
        yield at_most("P", 0, multipliers(s).sum())
        yield at_most("p*", 0, s.problem.multipliers)

    setting = replace(interior.INTERIOR, given=all_but_the_short_step)
    assert "may be negative" in refusal(estimates.approach, claim=CLAIMS["interior.eqA1-14"], setting=setting)


@pytest.mark.parametrize("side", [lambda s: exp(s.alpha), lambda s: s.decay_rate, lambda s: 2**0.5 * s.alpha])
def test_a_statement_that_is_not_algebra(side):
    reason = refusal(projection.identity, statement=lambda s: iter([at_most("s", side(s), side(s))]))
    assert "algebra" in reason or "not an exact number" in reason


def test_an_inequality_without_a_proof_is_named():
    def statement(s):
        yield from theorem3.contracts(s)
        yield at_most("another", 0, square(s.e))

    result = prove(replace(RATE, at_states=statement), Certificate(RATE.id, [projection.rate], projection.STRONG))
    assert (result["proved"], result["inequalities"]) == (False, ["(2.31)"])
    assert result["reason"] == "another: it has no proof"


def verdict(statement, proof, *, claim=RATE, setting=projection.STRONG):
    """Why one inequality is not proved, or None."""
    claim = replace(claim, at_states=statement)
    return prove(claim, Certificate(claim.id, [proof], setting))["reason"]


def test_a_norm_has_its_square_and_its_sign_and_no_more():
    assert verdict(lambda s: [equal("s", norm(s.e) ** 3, norm(-s.e) * square(s.e))], lambda s: []) is None
    assert verdict(lambda s: [at_most("s", 0, norm(s.e))], lambda s: [(norm(s.e), Square(1))]) is None
    assert "give ≤" in verdict(lambda s: [less("s", 0, norm(s.e))], lambda s: [(norm(s.e), Square(1))])
    assert "add up" in verdict(lambda s: [equal("s", norm(s.e), square(s.e))], lambda s: [])
    assert "add up" in verdict(lambda s: [equal("s", norm(s.e), norm(s.output))], lambda s: [])
    assert "may be 0" in verdict(lambda s: [equal("s", norm(s.e) / norm(s.e), 1)], lambda s: [])


def test_a_root_is_that_of_the_positive_part():
    assert verdict(lambda s: [equal("s", sqrt(s.alpha) ** 2, s.alpha)], lambda s: []) is None
    assert "add up" in verdict(lambda s: [equal("s", sqrt(s.alpha - 1) ** 2, s.alpha - 1)], lambda s: [])
    assert "add up" in verdict(lambda s: [equal("s", sqrt(s.e @ s.output) ** 2, s.e @ s.output)], lambda s: [])


def test_squares_are_compared_only_below_a_side_that_is_not_negative():
    def with_sign(sign):
        return verdict(
            lambda s: [at_most("s", norm(s.e), sign * 2 * norm(s.e))],
            lambda s: [(1, by_squares(norm(s.e), sign * 2 * norm(s.e), [(3, Square(s.e))]))],
        )

    assert with_sign(1) is None
    assert "may be negative" in with_sign(-1)


def test_a_lemma_is_checked_and_its_hypotheses_are_sampled():
    def false(s):
        return [at_most("false", square(s.e), 0)]

    assert "add up" in verdict(false, lambda s: [(1, Lemma(false(s)[0], [(1, Square(s.e))]))])
    assert "violates: false" in verdict(false, lambda s: [(1, Lemma(false(s)[0], [(1, false(s)[0])]))])


def test_a_minimum_a_maximum_and_an_absolute_value_are_followed_both_ways():
    assert verdict(lambda s: [equal("s", minimum(1, s.alpha), -maximum(-s.alpha, -1))], lambda s: []) is None
    assert verdict(lambda s: [equal("s", abs(-s.alpha), s.alpha)], lambda s: []) is None
    assert "add up" in verdict(lambda s: [equal("s", minimum(s.alpha, 10**30), s.alpha)], lambda s: [])
    assert "add up" in verdict(lambda s: [equal("s", maximum(s.alpha, 10**30), 10**30)], lambda s: [])
    assert "add up" in verdict(lambda s: [equal("s", abs(s.alpha - 1), s.alpha - 1)], lambda s: [])


def test_an_inequality_needs_a_proof_wherever_it_is_asserted():
    def up_to(limit):
        return verdict(
            lambda s: [at_most("s", norm(s.e), 1, where=surely_below(norm(s.e), limit))],
            lambda s: [(1 - norm(s.e), Square(1))],
        )

    assert up_to(1) is None
    assert "may be negative" in up_to(1.001)


def test_both_sides_of_a_proof_in_cases_are_checked():
    def proof(s):
        return either(surely_below(norm(s.e), 10**30), [(1, Square(s.e))], [(2, Square(s.e))])

    assert "add up" in verdict(lambda s: [at_most("s", 0, square(s.e))], proof)


def test_an_equation_between_vectors_needs_their_distance_to_be_0():
    assert verdict(lambda s: [equal("s", s.e + s.solution, s.x)], lambda s: []) is None
    assert "add up" in verdict(lambda s: [equal("s", s.e, 0)], lambda s: [(1, Square(s.e))])
    assert "may be negative" in verdict(lambda s: [equal("s", s.e, 0)], lambda s: [(-1, Square(s.e))])
    assert "not ordered" in verdict(lambda s: [at_most("s", s.e, s.e)], lambda s: [])
    assert "algebra" in verdict(lambda s: [equal("s", s.e - s.e, 1)], lambda s: [])


def test_a_constant_matrix_is_linear_but_not_symmetric():
    def holds(sides):
        claim = CLAIMS["prediction.eq3-2"]
        return not verdict(
            lambda s: [equal("s", *sides(s.problem.coupling, s.v, s.w))],
            lambda s: [],
            claim=claim,
            setting=prediction.CLASSES,
        )

    assert holds(lambda M, v, w: ((M @ (2 * v - w)) @ w, 2 * ((M @ v) @ w) - (M @ w) @ w))
    assert not holds(lambda M, v, w: ((M @ v) @ w, (M @ w) @ v))


def test_a_diagonal_matrix_is_symmetric_but_has_no_sign():
    on = {"claim": CLAIMS["barrier.descent"], "setting": barrier.SETTING}

    def swapped(s):
        return [equal("s", (diagonal(s, s.x) * s.e) @ s.output, (diagonal(s, s.x) * s.output) @ s.e)]

    def plain(s):
        return [equal("s", (diagonal(s, s.x) * s.e) @ s.e, square(s.e))]

    def signed(s):
        return [((diagonal(s, s.x) * s.e) @ s.e, Square(1))]

    assert verdict(swapped, lambda s: [], **on) is None
    assert "add up" in verdict(plain, lambda s: [], **on)
    assert "may be negative" in verdict(lambda s: [at_most("s", 0, (diagonal(s, s.x) * s.e) @ s.e)], signed, **on)


def test_the_barrier_flow_has_no_other_rate_of_decay():
    def twice_as_fast(s):
        return [equal("s", s.jacobian(s.x) @ s.output, -2 * s.tau * s.constraints(s.x))]

    claim = CLAIMS["barrier.constraint-decay"]
    assert "add up" in verdict(twice_as_fast, barrier.constraints_relax, claim=claim, setting=barrier.SETTING)


def test_a_sum_over_the_constraints_is_not_one_of_its_terms():
    on = {"claim": CLAIMS["interior.eqA1-14"], "setting": interior.INTERIOR}

    def each(s):
        return [(multipliers(s), Square(1))]

    assert verdict(lambda s: [at_most("s", 0, multipliers(s))], each, **on) is None
    assert verdict(lambda s: [at_most("s", 0, multipliers(s).sum())], each, **on) is None
    assert "give ≤" in verdict(lambda s: [less("s", 0, multipliers(s).sum())], each, **on)
    assert "add up" in verdict(lambda s: [at_most("s", multipliers(s).sum(), multipliers(s))], each, **on)
    assert "add up" in verdict(lambda s: [equal("s", multipliers(s).max(), multipliers(s))], lambda s: [], **on)


def test_another_state_has_other_unknowns():
    def same(s):
        return [equal("s", multipliers(s), multipliers(estimates.at_solution(s)))]

    def at_first(s):
        return [equal("s", square(s.e).first, square(s.e))]

    on = {"claim": CLAIMS["interior.eqA1-14"], "setting": interior.INTERIOR}
    assert "add up" in verdict(same, lambda s: [], **on)
    assert "add up" in verdict(at_first, lambda s: [], **on)
    assert "another time" in verdict(lambda s: [equal("s", replace(s, time=s.time + 1).e, s.e)], lambda s: [], **on)


def test_a_sign_that_only_a_decided_comparison_gives():
    a, b = sympy.symbols("a b")
    case, curved = Case(), a**3 + b**3 - a * b
    assert case.decide(curved, strict=True)
    assert (case.signs(-curved * (1 + a**2)), case.signs(curved * a**2)) == ({-1}, {0, 1})
    assert (case.signs(curved * a), case.signs(curved - 1), case.signs(a)) == (ANY, ANY, ANY)


def test_every_point_falls_in_a_case_whose_signs_are_true_there():
    a, b = sympy.symbols("a b")
    questions = [(a, True), (b, False), (2 - a * b, True), (1 - 2 * b**2, True), (a**3 - b**3, False)]
    probes = [q for q, _ in questions] + [a - b, 3 - a * b, 2 - a, 1 - b**2]
    found = {}
    for case in cases():
        answers = tuple(case.decide(question, strict=strict) for question, strict in questions)
        found[answers] = [case.signs(probe) for probe in probes]
    grid = [sympy.Rational(n) for n in ("-2", "-1/2", "0", "1/2", "1", "4")]
    for point in ({a: x, b: y} for x in grid for y in grid):
        answers = tuple(bool(q.xreplace(point) > 0 if strict else q.xreplace(point) >= 0) for q, strict in questions)
        for probe, signs in zip(probes, found[answers], strict=True):
            assert int(sympy.sign(probe.xreplace(point))) in signs, (point, probe)
    assert found[True, True, True, True, True][probes.index(3 - a * b)] == {1}


def test_nothing_is_known_of_a_symbol_until_it_is_assumed():
    a, case = sympy.Symbol("a"), Case()
    assert (case.signs(a), case.signs(a**2), case.signs(1 + a**2)) == (ANY, {0, 1}, {1})
    case.assume(a, strict=False)
    assert (case.signs(a), case.signs(-1 - a), case.signs(a - 1)) == ({0, 1}, {-1}, ANY)
