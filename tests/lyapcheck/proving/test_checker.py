"""A certificate is a hint: whatever is not a proof must be refused."""

import itertools
from dataclasses import replace
from fractions import Fraction

import pytest

from lyapcheck.proving.hints import proof as prove
from lyapcheck.sampling.finding import judge
from lyapcheck.sdp import signs
from lyapcheck.symbolic.tape import Tape, cases
from lyapcheck.symbolic.values import Scalar
from tests.lyapcheck.proving.drawn import _CLAIMS, CERTIFICATES, trials
from theorems import axioms, facts
from theorems.barrier import certificates as barrier
from theorems.barrier.common import diagonal, lagrange
from theorems.barrier.model import symmetric
from theorems.interior import estimates
from theorems.interior.common import at_solution, multipliers
from theorems.language.approx import exp, maximum, minimum, norm, sqrt, square, surely_below
from theorems.language.certificate import Certificate, Lemma, Square, by_squares, either
from theorems.language.claim import Condition
from theorems.language.inequality import at_most, equal, less
from theorems.language.model import axiom
from theorems.projection import certificates as projection
from theorems.projection import theorem3

_RATE = _CLAIMS["projection.thm3.rate"]
MODELS = {name.partition(".")[0]: one.model for name, one in reversed(CERTIFICATES.items())}


def verdict(statement, proof, *, claim=_RATE):
    """Why one inequality is not proved, or None."""
    claim = replace(claim, at_states=statement or claim.at_states)
    result, _ = prove(claim, Certificate(claim.id, [proof], MODELS[claim.id.partition(".")[0]]))
    assert result["proved"] == (result["reason"] is None) == bool(result["inequalities"])
    return result["reason"]


def refusal(proof, *, claim=_RATE, statement=None):
    return verdict(statement, proof, claim=claim) or "it is proved"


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
        yield s.alpha * (1 - s.alpha * (L + ell) / 4), facts.strongly_monotone(s)
        yield 1, Square(s.output + s.alpha * change / 2)

    assert "may be negative" in refusal(proof, statement=first_branch_everywhere)

    short = Condition("short", lambda s: s.alpha * (s.problem.lipschitz + s.problem.strong_convexity) <= 4)
    narrowed = replace(_RATE, hypotheses=[*_RATE.hypotheses, short])
    assert verdict(first_branch_everywhere, proof, claim=narrowed) is None


def test_a_false_claim():
    assert "do not add up" in refusal(projection.energy, claim=_CLAIMS["projection.eq2-17"])
    assert "do not add up" in refusal(estimates.approach, claim=_CLAIMS["interior.eqA2-5"])


def test_what_is_proved_is_the_statement_that_is_sampled(monkeypatch):
    true_rate = theorem3.rate
    monkeypatch.setattr(theorem3, "rate", lambda *constants: true_rate(*constants) * 1.001)
    assert "do not add up" in refusal(projection.rate)


def test_a_claim_that_is_false_only_where_no_instance_is_drawn():
    def statement(s):
        yield at_most("s", 0, square(s.e) * (-1 if s.alpha > 10**30 else 1))

    assert "do not add up" in refusal(lambda s: iter([(1, Square(s.e))]), statement=statement)


def test_a_hypothesis_that_the_claim_does_not_have():
    """(2.9) needs x in Q. The algebra is the same without that."""
    assert "not known to be a point of Q" in refusal(projection.descent, claim=_CLAIMS["projection.thm2b.descent"])


def test_an_axiom_of_a_class_that_the_claim_does_not_have():
    def statement(s):
        yield at_most("s", 0, axioms.height(s, s.x, s.solution))

    def proof(s):
        yield 1, axioms.tangent(s, s.x, s.solution)

    assert verdict(statement, proof) is None
    assert "no class of the claim has" in verdict(statement, proof, claim=replace(_RATE, hypotheses=[]))


def is_at_rest(s):
    return [at_most("s", square(s.e), 0)]


@pytest.mark.parametrize(("label", "why"), [("it is so", "no class"), ("f lies above its tangents", "add up")])
def test_a_certificate_cannot_bring_an_axiom(label, why):
    own = axiom(a="vector", b="vector")(lambda s, a, b: at_most(label, square(a - b), 0))
    assert why in verdict(is_at_rest, lambda s: [(1, own(s, s.x, s.solution))])


@pytest.mark.parametrize("assume", [lambda s: s.suppose(*is_at_rest(s)), lambda s: s.point("Q", x=s.x, g=s.e)])
def test_nor_a_hypothesis_or_a_point(assume):
    assert "may not assume" in verdict(is_at_rest, lambda s: assume(s) or [(1, is_at_rest(s)[0])])


@pytest.mark.parametrize("relation", [less, equal])
def test_a_square_gives_neither_a_strict_inequality_nor_an_equation(relation):
    reason = refusal(lambda s: iter([(1, Square(s.e))]), statement=lambda s: iter([relation("s", 0, square(s.e))]))
    assert "terms give ≥" in reason


def test_a_divisor_that_may_vanish():
    def proof(s):
        yield (s.alpha - 1) / (s.alpha - 1), Square(s.e)

    assert "may be 0" in refusal(proof, statement=lambda s: iter([at_most("s", 0, square(s.e))]))


def test_a_multiplier_for_each_constraint_needs_its_sign_too():
    claim = _CLAIMS["interior.eqA1-14"]
    others = [one for one in claim.hypotheses if "1/Lᵢ" not in one.text]
    assert len(others) < len(claim.hypotheses)
    assert "may be negative" in refusal(estimates.approach, claim=replace(claim, hypotheses=others))


@pytest.mark.parametrize(("side", "why"), [(lambda s: exp(s.alpha), "exp"), (lambda s: s.decay_rate, "decay_rate")])
def test_a_statement_that_is_not_algebra(side, why):
    assert why in refusal(projection.identity, statement=lambda s: iter([at_most("s", side(s), side(s))]))


def test_a_rounded_number_is_not_taken_for_the_exact_one():
    assert "add up" in verdict(lambda s: [equal("s", (2**0.5 * s.alpha) ** 2, 2 * s.alpha**2)], lambda s: [])


def test_an_inequality_without_a_proof_is_named():
    def statement(s):
        yield from theorem3.contracts(s)
        yield at_most("another", 0, square(s.e))

    assert refusal(projection.rate, statement=statement) == "“another” has no proof"


def test_a_norm_has_its_square_and_its_sign_and_no_more():
    assert verdict(lambda s: [equal("s", norm(s.e) ** 3, norm(-s.e) * square(s.e))], lambda s: []) is None
    assert verdict(lambda s: [at_most("s", 0, norm(s.e))], lambda s: [(norm(s.e), Square(1))]) is None
    assert "give ≥" in verdict(lambda s: [less("s", 0, norm(s.e))], lambda s: [(norm(s.e), Square(1))])
    assert "add up" in verdict(lambda s: [equal("s", norm(s.e), square(s.e))], lambda s: [])
    assert "add up" in verdict(lambda s: [equal("s", norm(s.e), norm(s.output))], lambda s: [])
    assert "may be 0" in verdict(lambda s: [equal("s", norm(s.e) / norm(s.e), 1)], lambda s: [])


def test_a_root_needs_a_radicand_that_is_not_negative():
    assert verdict(lambda s: [equal("s", sqrt(s.alpha) ** 2, s.alpha)], lambda s: []) is None
    assert "may be negative" in verdict(lambda s: [equal("s", sqrt(s.alpha - 1) ** 2, s.alpha - 1)], lambda s: [])
    assert "may be negative" in verdict(lambda s: [equal("s", sqrt(s.e @ s.output) ** 2, s.e @ s.output)], lambda s: [])


def test_squares_are_compared_only_below_a_side_that_is_not_negative():
    def with_sign(sign):
        return verdict(
            lambda s: [at_most("s", norm(s.e), sign * 2 * norm(s.e))],
            lambda s: [(1, by_squares(norm(s.e), sign * 2 * norm(s.e), [(3, Square(s.e))]))],
        )

    assert with_sign(1) is None
    assert "may be negative" in with_sign(-1)


def test_a_lemma_is_checked_and_cannot_cite_itself():
    def false(s):
        return [at_most("false", square(s.e), 0)]

    assert "add up" in verdict(false, lambda s: [(1, Lemma(false(s)[0], [(1, Square(s.e))]))])
    assert "may be negative" in verdict(false, lambda s: [(1, Lemma(false(s)[0], [(1, false(s)[0])]))])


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
    assert "not minus its square" in verdict(lambda s: [equal("s", s.e, 0)], lambda s: [(1, Square(s.e))])
    assert "may be negative" in verdict(lambda s: [equal("s", s.e, 0)], lambda s: [(-1, Square(s.e))])
    assert "not ordered" in verdict(lambda s: [at_most("s", s.e, s.e)], lambda s: [])
    assert "adds" in verdict(lambda s: [equal("s", s.e - s.e, 1)], lambda s: [])


def test_a_constant_matrix_is_linear_but_not_symmetric():
    def holds(sides):
        claim = _CLAIMS["prediction.eq3-2"]
        return not verdict(
            lambda s: [equal("s", *sides(s.problem.coupling, s.v, s.w))],
            lambda s: [],
            claim=claim,
        )

    assert holds(lambda M, v, w: ((M @ (2 * v - w)) @ w, 2 * ((M @ v) @ w) - (M @ w) @ w))
    assert not holds(lambda M, v, w: ((M @ v) @ w, (M @ w) @ v))


def test_a_diagonal_matrix_is_symmetric_but_has_no_sign():
    on = {"claim": _CLAIMS["barrier.descent"]}

    def swapped(s):
        return [equal("s", (diagonal(s, s.x) * s.e) @ s.output, (diagonal(s, s.x) * s.output) @ s.e)]

    def plain(s):
        return [equal("s", (diagonal(s, s.x) * s.e) @ s.e, square(s.e))]

    def signed(s):
        return [((diagonal(s, s.x) * s.e) @ s.e, Square(1))]

    assert verdict(swapped, lambda s: [(1, symmetric(s, s.e, s.output))], **on) is None
    assert "add up" in verdict(plain, lambda s: [], **on)
    assert "may be negative" in verdict(lambda s: [at_most("s", 0, (diagonal(s, s.x) * s.e) @ s.e)], signed, **on)


def test_the_barrier_flow_has_no_other_rate_of_decay():
    def twice_as_fast(s):
        return [equal("s", s.jacobian(s.x) @ s.output, -2 * s.tau * s.constraints(s.x))]

    claim = _CLAIMS["barrier.constraint-decay"]
    assert "add up" in verdict(twice_as_fast, barrier.constraints_relax, claim=claim)


def test_a_sum_over_the_constraints_is_not_one_of_its_terms():
    on = {"claim": _CLAIMS["interior.eqA1-14"]}

    def each(s):
        return [(multipliers(s), Square(1))]

    assert verdict(lambda s: [at_most("s", 0, multipliers(s))], each, **on) is None
    assert verdict(lambda s: [at_most("s", 0, multipliers(s).sum())], each, **on) is None
    assert "give ≥" in verdict(lambda s: [less("s", 0, multipliers(s).sum())], each, **on)
    assert "add up" in verdict(lambda s: [at_most("s", multipliers(s).sum(), multipliers(s))], each, **on)
    assert "add up" in verdict(lambda s: [equal("s", multipliers(s).max(), multipliers(s))], lambda s: [], **on)


def test_another_state_has_other_unknowns():
    def same(s):
        return [equal("s", multipliers(s), multipliers(at_solution(s)))]

    assert "add up" in verdict(same, lambda s: [], claim=_CLAIMS["interior.eqA1-14"])


def at_the_solution(s):
    return replace(s, vectors={**s.vectors, "x": s.solution})


@pytest.mark.parametrize(
    ("name", "sides"),
    [
        ("projection.thm3.rate", lambda s: (square(s.e).first, square(s.e))),
        ("projection.thm3.rate", lambda s: (square(s.e).sum_so_far(), square(s.e))),
        ("fourth-order.eq27", lambda s: (replace(s, time=s.time + 1).beta2, s.beta2)),
        ("barrier.descent", lambda s: (lagrange(at_the_solution(s)).u, lagrange(s).u)),
    ],
    ids=["first", "sum so far", "another time", "another state"],
)
def test_what_fails_on_drawn_states_is_not_proved(name, sides):
    def statement(s):
        return [equal("s", *sides(s))]

    assert any(judge(*statement(trial.states)).violated for trial in trials(_CLAIMS[name], 6))
    assert verdict(statement, lambda s: [], claim=_CLAIMS[name])


def test_a_sign_that_only_a_decided_comparison_gives():
    tape = Tape(signs.derivation)
    a, b = tape.declare(Scalar, "u"), tape.declare(Scalar, "v")
    assert (curved := a**3 + b**3 - a * b) > 0

    def shown(value):
        return [bool(signs.derivation(tape, value.text, strictly)) for strictly in (False, True)]

    assert [shown(curved * (1 + a**2)), shown(curved * a**2)] == [[True, True], [True, False]]
    assert [shown(value) for value in (curved * a, curved - 1, a, -curved)] == [[False, False]] * 4


def test_every_point_falls_in_a_case_whose_signs_are_true_there():
    def answers(a, b):
        return tuple(map(bool, (a > 0, b >= 0, 2 - a * b > 0, 1 - 2 * b**2 > 0, a**3 - b**3 >= 0)))

    def probes(a, b):
        return [3 - a * b, a - b, b - a, 2 - a, 1 - b**2, a * b]

    found = {}
    for tape in cases(lambda answers: Tape(signs.derivation, answers)):
        symbols = tape.declare(Scalar, "u"), tape.declare(Scalar, "v")
        case = answers(*symbols)
        found[case] = [signs.derived(tape, probe.text) for probe in probes(*symbols)]
    for point in itertools.product(map(Fraction, ("-2", "-1/2", "0", "1/2", "1", "4")), repeat=2):
        for value, signed in zip(probes(*point), found[answers(*point)], strict=True):
            assert not signed or value > 0 or (value == 0 and not signed.is_strict), point
    assert found[True, True, True, True, True][0].is_strict
