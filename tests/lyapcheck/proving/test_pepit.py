"""PEPit, by Goujaud and others (2024), computes the same worst cases from its own classes and its own examples."""

import importlib
import math
import runpy

import pytest
from PEPit import PEP
from PEPit.functions import (
    ConvexFunction,
    ConvexIndicatorFunction,
    SmoothConvexFunction,
    SmoothFunction,
    SmoothStronglyConvexFunction,
)
from PEPit.operators import CocoerciveOperator, LipschitzStronglyMonotoneOperatorCheap
from PEPit.primitive_steps import proximal_step

import lyapcheck as lc
from lyapcheck import proving
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.selection import claim_named
from lyapcheck.symbolic.tracer import Setting
from theorems import catalogue

QUIET = {"solver": "CLARABEL", "verbose": 0}


def ours(claim, **parameters):
    posed = Posed.of(Setting.of(claim, parameters))
    return Program(posed, posed.goals[0]).worst


@pytest.mark.parametrize(
    ("name", "example", "options", "bound"),
    [
        ("gradient_descent", "unconstrained_convex_minimization.wc_gradient_descent", {"L": 1, "gamma": 1}, 1 / 18),
        ("optimized_gradient", "unconstrained_convex_minimization.wc_optimized_gradient", {"L": 1}, None),
        (
            "frank_wolfe",
            "composite_convex_minimization.wc_frank_wolfe",
            {"L": 1, "D": 1, "R": math.inf, "center": None},
            2 / 6,
        ),
        ("halpern", "fixed_point_problems.wc_halpern_iteration", {}, 4 / 25),
    ],
)
def test_the_gallery_beside_pepits_examples(examples, name, example, options, bound):
    module, function = example.split(".")
    run = getattr(importlib.import_module(f"PEPit.examples.{module}"), function)
    theirs, printed = run(n=4, **options, solver="CLARABEL", verbose=-1)
    assert printed == pytest.approx(bound or printed)
    assert ours(runpy.run_path(examples / f"{name}.py")[name], N=4) == pytest.approx(theirs / printed, rel=1e-4)


def momentum(s, x, weight, *, is_heavy=False, prox=lambda x: x):
    previous = x
    for k in range(4):
        y = x + weight(k) * (x - previous)
        previous, x = x, prox(y - s.gradient(x if is_heavy else y))
    return x


def extragradient(field, x):
    for _ in range(3):
        x = x - 0.5 * field(x - 0.5 * field(x))
    return field(x)


def halves(field, x):
    for _ in range(4):
        x = x - 0.5 * field(x)
    return field(x)


def nesterov(k):
    return max(k - 1, 0) / (k + 2)


def theirs(kind, constants, measure, second=None):
    problem = PEP()
    f = problem.declare_function(kind, **constants)
    h = problem.declare_function(*second[:1], **second[1]) if second else None
    solution, x = (f + h if h else f).stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((x - solution) ** 2 <= 1)
    problem.set_performance_metric(measure(f, h, x, solution))
    return problem.solve(**QUIET)


def with_unit_l(problems, measure):
    @lc.claim(problems)
    def claim(s):
        yield measure(s) <= lc.square(s.e)

    return ours(claim)


@pytest.mark.parametrize("kappa", [None, 10])
@pytest.mark.parametrize(("weight", "is_heavy"), [(nesterov, False), (lambda k: 0.3, True)])
def test_momentum(kappa, weight, is_heavy):
    def run(s, x):
        return momentum(s, x, weight, is_heavy=is_heavy)

    kind = (SmoothStronglyConvexFunction, {"L": 1, "mu": 0.1}) if kappa else (SmoothConvexFunction, {"L": 1})
    found = with_unit_l(lc.SmoothConvex(kappa=kappa), lambda s: s.value(run(s, s.x)) - s.value(s.solution))
    assert found == pytest.approx(theirs(*kind, lambda f, _, x, best: f(run(f, x)) - f(best)), rel=1e-4)


def test_fista():
    def measure(f, h, x, best):
        last = momentum(f, x, nesterov, prox=lambda y: proximal_step(y, h, 1)[0])
        return (f + h)(last) - (f + h)(best)

    def gap(s):
        return s.objective(momentum(s, s.x, nesterov, prox=lambda y: s.prox(y, 1))) - s.objective(s.solution)

    expected = theirs(SmoothConvexFunction, {"L": 1}, measure, (ConvexFunction, {}))
    assert with_unit_l(lc.SmoothConvex(composite=True), gap) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("problems", "kind", "run"),
    [
        (lc.Monotone(), (LipschitzStronglyMonotoneOperatorCheap, {"L": 1, "mu": 0}), extragradient),
        (lc.Cocoercive(), (CocoerciveOperator, {"beta": 1}), halves),
        (lc.Smooth(), (SmoothFunction, {"L": 1}), lambda field, x: field(x - field(x)) - field(x)),
    ],
)
def test_residuals(problems, kind, run):
    oracle = "gradient" if "gradient" in problems.oracles else "operator"
    found = with_unit_l(problems, lambda s: lc.square(run(getattr(s, oracle), s.x)))
    assert found == pytest.approx(theirs(*kind, lambda f, _, x, best: run(f.gradient, x) ** 2), rel=1e-4)


def test_the_projected_flows_sweep():
    for row in proving.certified(claim_named("projection.thm3.rate", catalogue.claims()))["worst_case"]["rows"]:

        def loss(f, h, x, best, alpha=row["alpha"]):
            return 2 * (x - best) ** 2 + (x - best) * (proximal_step(x - alpha * f.gradient(x), h, 1)[0] - x)

        expected = theirs(SmoothStronglyConvexFunction, {"L": 1, "mu": 0.1}, loss, (ConvexIndicatorFunction, {}))
        assert row["worst"] == pytest.approx(2 - expected, abs=1e-5)
