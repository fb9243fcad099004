"""A proof is about the statement that the user wrote: the one that the code makes on plain arrays."""

import dataclasses
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import lyapcheck as lc
from lyapcheck.proving.cases import solved, summary
from lyapcheck.symbolic import guard, values
from lyapcheck.symbolic.tracer import Setting, traced


def outcome(claim):
    short = claim.at_states or claim.along
    cases = [case for parameters in short.cases if (case := solved(claim, parameters)[0])]
    return summary(short, cases, []), cases


def gap(s):
    return s.value(s.x) - s.value(s.solution)


def loop(statement, problems=None, **options):
    return lc.claim(problems or lc.SmoothConvex(), **options)(statement)


def descent(statement):
    return lc.claim(lc.SmoothConvex(), lc.Iteration(lambda s: s.x - s.gradient(s.x) / s.L, until=4))(statement)


@pytest.mark.parametrize("size", [10**14, 1e14])
def test_a_small_multiple_of_the_solution_is_not_taken_for_rounding(size):
    def statement(s):
        yield lc.at_most("it", lc.square((s.e + s.solution / size - s.e) * size), lc.square(s.e))
        yield lc.at_most("again", lc.square((s.x + s.solution / size - s.x) * size), lc.square(s.e))

    _, (case,) = outcome(loop(statement))
    assert (case["proved"], case["violated"], case["reason"]) == (False, True, "it is false; the ratio is unbounded")


def test_irrational_weights_that_add_up_to_one_leave_no_multiple_of_the_solution():
    def statement(s):
        x = 0.5**0.5 * s.x + (1 - 0.5**0.5) * (s.x - s.gradient(s.x) / s.L)
        yield lc.at_most("it", lc.square(x - s.solution), 2 * lc.square(s.e))

    assert outcome(loop(statement))[0]["proved"]


WHERE = {
    "from 1": (lambda k: k >= 1, [1, 2, 3, 4]),
    "up to 1": (lambda k: k <= 1, [0, 1]),
    "at 4": (lambda k: k == 4, [4]),
    "at the last": (lambda k: k == k.last, [4]),
    "not 0": (lambda k: k != 0, [1, 2, 3, 4]),
    "computed": (lambda k: (k + 1) / 2 >= 2, [3, 4]),
    "both": (lambda k: (k > 0) & (k < 3), [1, 2]),
    "either": (lambda k: (k < 1) | (k >= 3), [0, 3, 4]),
    "negated": (lambda k: ~(k >= 2), [0, 1]),
    "odd": (lambda k: k % 2 == 1, [1, 3]),
    "floored": (lambda k: lc.maximum(k, 1) // 2 == 0, [0, 1]),
}


@pytest.mark.parametrize(("where", "steps"), WHERE.values(), ids=WHERE)
def test_where_picks_the_steps_that_it_does_on_whole_numbers(where, steps):
    claim = descent(lambda s: lc.at_most("it", gap(s), s.L * lc.square(s.e).first / 2, where=where(s.k)))
    trace = traced(Setting.of(claim, {}))
    assert [goal.origin[1] for goal in trace.goals] == steps
    guard.confirm(trace)
    (record,) = lc.verify(claim, instances=1, jobs=1).claims
    assert (record["verdict"], record["checks"]) == ("holds", len(steps) * record["instances"])


def test_an_inequality_that_is_asserted_nowhere_is_not_proved():
    def statement(s):
        yield lc.never_increases("the value", s.value(s.x))
        yield lc.at_most("late", gap(s), 0, where=s.k > 4)

    assert outcome(descent(statement))[0]["reason"] == "the `where` of “late” leaves no step"


def test_a_case_is_not_dropped_for_a_hypothesis_that_fails_at_one_L():
    hypothesis = lc.Condition("a short step, or a large L", lambda s: s.h < 2 or s.L > 5)
    claim = loop(
        lambda s: lc.square(s.e - s.h * s.gradient(s.x) / s.L) <= lc.square(s.e), h=[1, 4], hypotheses=[hypothesis]
    )
    proof, cases = outcome(claim)
    assert [case["proved"] for case in cases] == [True, False]
    assert "perhaps not for every L" in proof["reason"]


def heavy(keep):
    def statement(s):
        x, move, total = s.x, 0 * s.x, gap(s)
        first = total
        for _ in range(3):
            before = keep(x)
            x -= s.gradient(x) / s.L
            move += x - before
            total += 0 * first + gap(s)
        yield lc.equal("the moves add up", move, x - s.x)
        yield lc.equal("a number is replaced", total, 4 * first)

    return loop(statement)


@pytest.mark.parametrize(
    ("keep", "is_true"), [(lambda x: x, False), (lambda x: x.copy(), True), (lambda x: x + 0, True)]
)
def test_a_vector_changes_in_place_as_an_array_does(keep, is_true):
    assert outcome(heavy(keep))[0]["proved"] is is_true
    assert lc.verify(heavy(keep), instances=2, jobs=1).claims[0]["verdict"] == ("holds" if is_true else "refuted")


def test_a_step_that_works_in_place_leaves_the_earlier_iterates_alone():
    def step(s):
        s.x -= s.gradient(s.x) / s.L
        return s.x

    def statement(s):
        return lc.at_most("it", lc.square(s.e).first, lc.square(s.e).last)

    claim = lc.claim(lc.SmoothConvex(), lc.Iteration(step, until=2))(statement)
    assert outcome(claim)[0]["reason"].startswith("it is false")


SEEDED, COUNTER = np.random.default_rng(0), itertools.count()
RARELY = {
    "a generator": lambda: SEEDED.random() < 1e-9,
    "NumPy's own": lambda: np.random.random() < 1e-9,
    "Python's own": lambda: random.random() < 1e-9,
    "an unseeded one": lambda: np.random.default_rng().random() < 1e-9,
    "a counter": lambda: next(COUNTER) % 2,
}


@pytest.mark.parametrize("chance", RARELY.values(), ids=RARELY)
def test_code_that_differs_from_call_to_call_is_refused(chance):
    proof, _ = outcome(loop(lambda s: gap(s) <= s.L * lc.square(s.e) / (9 if chance() else 2)))
    assert "differs from call to call" in proof["reason"]


def test_code_that_seeds_its_own_generator_is_proved():
    assert outcome(loop(lambda s: gap(s) <= s.L * lc.square(s.e) * np.random.default_rng(1).integers(1, 3)))[0][
        "proved"
    ]


@pytest.mark.parametrize(("sign", "reason"), [(1, None), (-1, "may be negative")])
def test_a_root_is_proved_only_with_its_radicand(sign, reason):
    proof, _ = outcome(loop(lambda s: lc.sqrt(sign * gap(s)) <= lc.sqrt(s.L) * lc.norm(s.e)))
    assert proof["proved"] if reason is None else reason in proof["reason"]


def is_array(s):
    return isinstance(s.x, np.ndarray)


TWO_FACED = {
    "a side": lambda s: [lc.at_most("it", gap(s) * (1.001 if is_array(s) else 1), s.L * lc.square(s.e))],
    "a bare side": lambda s: [gap(s) * (1.001 if is_array(s) else 1) <= s.L * lc.square(s.e)],
    "a large L": lambda s: [gap(s) <= s.L * lc.square(s.e) * (2 if isinstance(s.L, float) and s.L > 100 else 1)],
    "one more": lambda s: [gap(s) >= 0] * (1 + is_array(s)),
    "one less": lambda s: [gap(s) >= 0] * (2 - is_array(s)),
    "a where": lambda s: [lc.at_most("it", 0, gap(s)), lc.at_most("too", gap(s), 0, where=is_array(s))],
    "a relation": lambda s: [(lc.equal if is_array(s) else lc.at_most)("it", 0, gap(s))],
}


@pytest.mark.parametrize("statement", TWO_FACED.values(), ids=TWO_FACED)
def test_code_that_does_something_else_on_arrays_is_not_proved(statement):
    proof, (case,) = outcome(loop(statement))
    assert "on plain arrays" in proof["reason"]
    assert (case["proved_factor"], case["text"]) == (None, None)


@pytest.mark.parametrize(
    "test", [lambda s: gap(s) <= (1 if is_array(s) else 0.1) * s.L * lc.square(s.e), lambda s: is_array(s)]
)
def test_a_hypothesis_that_means_something_else_on_arrays_proves_nothing(test):
    claim = loop(lambda s: gap(s) <= s.L * lc.square(s.e) / 5, hypotheses=[lc.Condition("it is flat", test)])
    assert "on plain arrays" in outcome(claim)[0]["reason"]


def test_the_guard_catches_a_fault_of_the_tracer_itself(monkeypatch):
    claim = loop(lambda s: gap(s) <= 0.4999 * s.L * lc.square(s.e))
    monkeypatch.setattr(values, "fraction", lambda number: Fraction(number).limit_denominator(10))
    trace = traced(Setting.of(claim, {}))
    with pytest.raises(guard.MismatchError, match="right side"):
        guard.confirm(trace)
    with pytest.raises(guard.MismatchError):
        guard.confirm(dataclasses.replace(trace, goals=[]))


def test_replay_runs_the_guard_too(tmp_path):
    def statement(factor):
        def mine(s):
            yield lc.at_most("it", gap(s) * (factor if is_array(s) else 1), s.L * lc.square(s.e) / 2)

        return loop(mine)

    (record,) = lc.certify(statement(1), out=tmp_path, jobs=1)
    assert lc.replay(record["cases"][0]["file"], claims=[statement(1)]).confirmed
    assert "on plain arrays" in lc.replay(record["cases"][0]["file"], claims=[statement(2)]).fault
