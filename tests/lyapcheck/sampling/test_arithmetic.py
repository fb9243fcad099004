from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from generators.numerics.errors import SolverError
from generators.numerics.precise import Precise, eigenvalues, floats, precise, solve
from lyapcheck.sampling.finding import judge
from theorems.language.approx import Approx, approx, exp, log, maximum, norm, sqrt, square
from theorems.language.inequality import at_most, equal, less, under_envelope

FORMULAS = [
    lambda a, b: (a - b) @ (a + 3 * b),
    lambda a, b: square(a) / (1 + square(b)),
    lambda a, b: norm(a - b) * exp(-abs(a).sum()),
    lambda a, b: sqrt(maximum(a, b).max()) - log(1 + square(a)),
]
pair = st.lists(st.floats(-5, 5), min_size=2, max_size=2).map(np.array)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(pair, pair, pair, pair, st.sampled_from(FORMULAS))
def test_the_error_bound_covers_any_change_within_the_inputs_errors(a, b, da, db, formula):
    bounded = formula(Approx(a, 0.005), Approx(b, 0.005))
    moved = formula(Approx(precise(a + da / 1000)), Approx(precise(b + db / 1000)))
    assert abs(floats(moved.value) - bounded.value) <= bounded.error + 1e-300


def test_a_number_is_exact_until_it_is_irrational():
    assert ((Precise(1) / 3 + 0.5) ** 2).sqrt().number == Fraction(5, 6)
    root = Precise(2).sqrt()
    assert not root.exact
    assert not (root * 0 + 1).exact
    assert abs(root * root - 2) < 1e-48
    assert not (Precise(1) * np.pi).exact


def test_precise_linear_algebra_agrees_with_numpy():
    matrix = np.array([[0.0, 2, 1], [-1, 0.5, 3], [4, 1, 1]])
    assert (precise(matrix) @ solve(precise(matrix), precise([1, 2, 3])) == precise([1, 2, 3])).all()
    for block in (matrix, matrix[:2, :2], np.triu(matrix)):
        assert floats(eigenvalues(precise(block))[0]) == pytest.approx(np.sort(np.linalg.eigvals(block).real))


def test_a_violation_must_exceed_the_error_of_the_inputs():
    cancelled = Approx(1e6 + 1e-9) - Approx(1e6)
    assert not judge(at_most("", cancelled, 0)).violated
    assert not judge(at_most("", cancelled, 0)).informative
    assert judge(at_most("", Approx(1e-9), 0)).violated


def test_an_equation_fails_on_either_side():
    assert [judge(equal("", Approx(x), 1)).violated for x in (0.999999, 1, 1.000001)] == [True, False, True]


def test_only_a_strict_inequality_can_tie():
    assert judge(less("", Approx(1), 1)).tied
    assert not judge(at_most("", Approx(1), 1)).tied


def test_nan_is_never_a_pass():
    with pytest.raises(SolverError, match="NaN"):
        judge(at_most("", Approx([[0.0], [np.nan]]), 1))


def test_a_rates_tightness_compares_exponents_above_the_noise():
    t = np.linspace(0, 50, 51)[:, None]
    observed = Approx(np.exp(-2 * t) + 1e-14, 1e-12)
    assert judge(under_envelope("", observed, exp(-Approx(t)))).tightness == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("zeros", [(0.0, -0.0), (-0.0, 0.0)])
def test_a_constant_does_not_depend_on_those_before_it(zeros):
    for number in range(1000, 2000):  # which empties the memory of them
        approx(float(number))
    assert [np.signbit(approx(zero).value).item() for zero in zeros] == [False, False]
