"""Probing recovers a linear method with its sides, and takes nothing else for one."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lyapcheck as lc
from generators.functions import Smooth
from generators.numerics.precise import is_precise
from generators.source import Source
from lyapcheck.counterexamples.search import Hunt
from lyapcheck.counterexamples.witness import Witness
from lyapcheck.probing import real, statements
from lyapcheck.proving.cases import solved
from lyapcheck.sampling.trial import Trial
from theorems.language.ranges import Among

SLIPS = runpy.run_path(str(Path(__file__).parents[3] / "examples/shipped/slips.py"))


def in_place(s):
    x = s.x
    for _ in range(s.N):
        g = s.gradient(list(x))
        g /= s.L
        x -= g
    return x


def stopping(s):
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
        if np.linalg.norm(s.gradient(x)) < 1e-13 or s.value(x) is None:
            break
    return x


def single(s):
    x = s.x.astype(np.float32)
    for _ in range(s.N):
        x -= s.gradient(x).astype(np.float32) / np.float32(s.L)
    return x


def single_step(s):
    x = s.x
    for _ in range(s.N):
        x = x - float(np.float32(1 / s.L)) * s.gradient(x)
    return x


def backtracking(s):
    x = s.x
    for _ in range(s.N):
        g, step = s.gradient(x), 1 / s.L
        while s.value(x - step * g) > s.value(x) - step * (g @ g) / 4 + 1e-12 * abs(s.value(x)) and step > 1e-3 / s.L:
            step /= 2
        x = x - step * g
    return x


def clipped(s):
    x = s.x
    for _ in range(s.N):
        x = x - np.clip(s.gradient(x) / s.L, -50, 50)
    return x


def descent(solver, factor=1.0, N=3, **options):
    @lc.claim(lc.SmoothConvex(), N=N, black_box=True, **options)
    def gap(s):
        bound = factor * s.L * np.sum(s.e**2) / (4 * s.N + 2)
        yield lc.at_most("the gap", s.value(solver(s)) - s.value(s.solution), bound)

    return gap


def last_case(claim):
    return solved(claim, claim.at_states.cases[-1])[0]


@pytest.mark.parametrize("solver", [in_place, stopping, single, single_step])
def test_a_tight_bound_stands_and_one_a_thousandth_stronger_falls(solver):
    case = last_case(descent(solver))
    assert (case["worst"], case["attained"]) == pytest.approx((1, 1), rel=1e-4)
    assert (case["violated"], case["proved"], case["text"]) == (False, False, None)
    assert last_case(descent(solver, 0.999, N=20 if solver is single else 3))["violated"]


@pytest.mark.parametrize("solver", [single, single_step])
def test_rounding_raises_no_alarm_where_a_bound_is_met_with_equality(solver):
    @lc.claim(lc.SmoothConvex(kappa=1), N=[1, 7], black_box=True)
    def arrives(s):
        yield lc.at_most("the distance", np.linalg.norm(solver(s) - s.solution), 0)

    for k in range(24):
        trial = Trial(experiment := arrives.experiments[0], experiment.draw(Source.seeded(k)))
        assert not any(found.violated for found in trial.findings(arrives, "states"))


@pytest.mark.parametrize("solver", [backtracking, clipped])
def test_other_code_is_searched_from_the_worst_cases_of_its_relatives(solver):
    claim = descent(solver, 0.999)
    assert not claim.at_states.observed()["linear"]
    assert last_case(claim)["worst"] is None
    (hunt := Hunt(claim, 0)).solve(1)
    assert hunt.refutation.confirmation.confirmed
    assert (hunt.programs, hunt.refutation.confirmation.exact) == (0, False)


def test_a_step_that_is_capped_for_small_L_is_not_taken_to_scale():
    def capped(s):
        return s.x - min(1 / s.L, 100) * s.gradient(s.x)

    assert descent(capped, N=1).at_states.recovery({"N": 1}).recurrence.degrees is None
    assert descent(in_place, N=1).at_states.recovery({"N": 1}).recurrence.degrees == [0]


def test_subgradient_steps_that_depend_on_the_start_meet_the_classical_worst_case():
    @lc.claim(lc.Convex(lipschitz=2), N=3, black_box=True)
    def best(s):
        xs, R = [s.x], np.linalg.norm(s.e)
        for _ in range(s.N):
            xs.append(xs[-1] - R / 4 * s.subgradient(xs[-1]))
        yield lc.at_most("the gap", min(map(s.value, xs)) - s.value(s.solution), 0.99 * R)

    (hunt := Hunt(best, 0)).solve(1)
    assert hunt.refutation.confirmation.confirmed


def test_an_inaccurate_oracle_confirms_no_witness(monkeypatch):
    """In floats, the gradient of a worst case with nearly equal slopes is off by up to 10⁻⁸. Here it is always off."""
    gradient = Smooth.gradient
    monkeypatch.setattr(Smooth, "gradient", lambda f, x: gradient(f, x) + (0 if is_precise(x) else 1e-8))

    @lc.claim(lc.SmoothConvex(L=1, ell=0.5), black_box=True)
    def contracts(s):
        x = s.x
        for _ in range(40):
            x = x - s.gradient(x)
        yield lc.at_most("the distance", lc.norm(x - s.solution), lc.norm(s.e) / 2**40)

    trial = Trial(experiment := contracts.experiments[0], experiment.draw(Source.seeded(0, size=2)))
    assert trial.findings(contracts, "states")[0].violated
    assert not Witness.of(contracts, trial, "states", 0).confirm().confirmed


def test_the_extragradient_method_is_not_called_a_heavy_ball():
    def recurrence(step):
        @lc.claim(lc.Monotone(L=1), black_box=True)
        def residual(s):
            yield lc.worst("residual", lc.square(step(s, step(s, s.x)) - s.solution), per=lc.square(s.e))

        return residual.at_states.observed()["recurrence"]

    assert recurrence(lambda s, x: x - s.operator(x) / 2)[0] == "x⁺ = x − step size·F(x), for 2 steps"
    assert recurrence(lambda s, x: x - s.operator(x - s.operator(x) / 2) / 2)[2] == "g3 = operator(x₀ − 0.5 g2)"


def davis_yin(s):
    def T(w):
        x = s.B.resolvent(w, 0.9)
        return w + 1.3 * (s.A.resolvent(2 * x - w - 0.9 * s.f.gradient(x), 0.9) - x)

    yield lc.worst("contraction", lc.square(T(s.x) - T(s.y)), per=lc.square(s.x - s.y))


def subgradient(s):
    s.assume(lc.norm(s.e) <= 1)
    xs = [s.x]
    for _ in range(3):
        xs.append(xs[-1] - s.subgradient(xs[-1]) / 4)
    yield lc.worst("best gap", min(map(s.value, xs)) - s.value(s.solution))


def inexact_search(s):
    g, best = s.gradient(s.x), s.value(s.solution)
    x = s.minimiser(start=s.x, along=[g + s.error(at_most=0.1 * lc.norm(g))])
    yield lc.worst("gap", s.value(x) - best, per=s.value(s.x) - best)


def halpern(s):
    x = s.x
    for k in range(3):
        x = s.x / (k + 2) + (k + 1) / (k + 2) * s.operator(x)
    yield lc.worst("residual", lc.norm(x - s.operator(x)), per=lc.norm(s.e))


def frank_wolfe(s):
    x = s.x
    for k in range(2):
        x = x + 2 / (k + 2) * (s.linear_minimiser(s.gradient(x)) - x)
    yield lc.worst("gap", s.value(x) - s.value(s.solution), per=s.L * s.diameter**2)


def blocks_and_maps(s):
    g = s.f.gradient(s.x)
    yield lc.worst("product", s.A(s.block(g, 0)) @ s.A.T(s.e) + lc.square(g) / 3, per=lc.square(s.e))


OPERATORS = lc.Sum(A=lc.MaximalMonotone(), B=lc.Cocoercive(L=1), f=lc.SmoothConvex(L=1, ell=0.1))
LINEAR = [
    (davis_yin, OPERATORS),
    (subgradient, lc.Convex(lipschitz=2)),
    (inexact_search, lc.SmoothConvex(kappa=10)),
    (halpern, lc.Nonexpansive()),
    (frank_wolfe, lc.SmoothConvex(on_set=True, bounded=True)),
    (blocks_and_maps, lc.Sum(f=lc.SmoothConvex(L=1), A=lc.Linear(norm=2), blocks=2)),
]


@pytest.mark.parametrize(("statement", "problems"), LINEAR)
def test_a_black_box_has_the_worst_case_of_its_traced_code(statement, problems):
    points = "y" * (statement is davis_yin)
    box, loop = (last_case(lc.claim(problems, points=points, black_box=way)(statement)) for way in (True, False))
    assert box["worst"] == pytest.approx(loop["worst"], rel=1e-5)
    assert box["attained"] == pytest.approx(loop["attained"], rel=1e-3)


@pytest.mark.parametrize(("statement", "problems"), LINEAR)
def test_exact_oracles_answer_as_those_in_floats_do(statement, problems):
    claim = lc.claim(problems, points="y" * (statement is davis_yin), black_box=True)(statement)
    for k in range(3):
        instance = claim.experiments[0].draw(Source.seeded(k, size=3))
        constants, points = (
            claim.at_states.constants(instance.parameters),
            {k: v[0] for k, v in instance.vectors.items()},
        )
        plain, exact = (
            statements.run(claim.at_states, *oracles(instance.problem, constants).samples(points))[-1]
            for oracles in (real.PerturbedOracles, real.PreciseOracles)
        )
        assert exact.lhs == pytest.approx(plain.lhs, rel=1e-8, abs=1e-10)


@pytest.mark.parametrize(
    ("slip", "departure"),
    [
        ("momentum_off_by_one", "Step 1 has momentum 0.28, where FISTA has 0.00"),
        ("aliased_array", "Step 2 has momentum 0.00, where FISTA has 0.28"),
        ("extrapolated_point_returned", "Step 3 returns the extrapolated point, with momentum 0.43"),
        ("prox_without_step", "Step 1 has proximal step 1.00, where FISTA has 0.25"),
        ("gradient_at_x", "Step 2 has momentum 0.00, where FISTA has 0.28"),
        ("step_halved", "Step 1 has step size 0.50/L, where gradient descent has 1.00/L"),
        ("root_left_out", "Step 1 has momentum 0.82, where Nesterov has 0.52"),
    ],
)
def test_a_slip_is_named(slip, departure):
    (claim,) = (one for one in SLIPS["SLIPS"] if one.id == slip)
    assert replace(claim.at_states, ranges={"N": Among((3,))}).observed()["departure"].startswith(departure)


def test_a_reference_may_be_a_function():
    def shorter(s):
        return s.x - s.gradient(s.x) / s.L

    assert descent(single, reference=in_place).at_states.observed()["departure"] is None
    assert (
        descent(single, reference=shorter).at_states.observed()["departure"]
        == "It makes 3 steps, where shorter makes 1"
    )


def test_the_options_may_still_name_parameters_and_are_refused_where_they_mean_nothing():
    assert {*lc.claim(lc.SmoothConvex(), black_box=[1, 2], reference=3)(halpern).at_states.ranges} == {
        "black_box",
        "reference",
    }
    with pytest.raises(lc.InputError, match="needs black_box=True"):
        lc.claim(lc.SmoothConvex(), reference="FISTA")
    with pytest.raises(lc.InputError, match="no reference method called 'Adam'"):
        lc.claim(lc.SmoothConvex(), black_box=True, reference="Adam")
    with pytest.raises(lc.InputError, match="takes no Flow or Iteration"):
        lc.claim(lc.SmoothConvex(), lc.Iteration(in_place, until=3), black_box=True)
