"""The constants that equilibrium problems declare, and their planted solutions."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from generators.data import decode, encode
from generators.equilibrium import families
from generators.equilibrium.games import MatrixGame
from generators.equilibrium.goals import Equilibrium
from generators.equilibrium.quadratic import QuadraticEquilibrium
from generators.numerics.precise import floats, precise
from generators.numerics.tolerance import ROUNDING
from generators.planting import points
from generators.sets import Ball, Box, Polyhedron, Space
from generators.source import Source
from lyapcheck.counterexamples import witness
from lyapcheck.sampling.trial import Subject, Trial, parts
from tests.generators.strategies import strategy
from theorems import catalogue
from theorems.prediction import PAPER, experiments, theorem2
from theorems.prediction.common import MINIMA

FAMILIES = [families.sharp, families.growing, families.degenerate, families.steep_outside]
norm = np.linalg.norm


def drawn(family, count=24, **options):
    for seed in range(count):
        source = Source.seeded("equilibria", seed, **options)
        yield source, family(source)


def gap(problem, w, solution):
    return problem.goal(w, w) - problem.goal(w, solution)


@pytest.mark.parametrize("family", FAMILIES)
def test_declared_constants_hold_at_samples(family):
    for source, problem in drawn(family, samples=12):
        F, L, star = problem.operator, problem.lipschitz, problem.solution
        noise = 1e-11 * (L + norm(F(star))) * (1 + norm(star))
        assert problem.stable
        for v, w, x in zip(*(points(source, problem, inside=i) for i in (True, True, False)), strict=True):
            r, nearest = norm(w - star), problem.nearest_solution(w)
            assert norm(F(v) - F(w)) <= L * norm(v - w) + noise
            assert norm(F(x) - F(w)) <= problem.lipschitz_everywhere * norm(x - w) + noise
            assert F(star) @ (w - star) >= -noise
            assert gap(problem, w, star) >= max(problem.sharpness * r, problem.growth * r**2) - noise * (1 + r) ** 2
            assert gap(problem, w, nearest) >= problem.set_growth * norm(w - nearest) ** 2 - noise * (1 + r) ** 2
            sigma, delta = problem.regularity(r)
            assert delta <= 0 or norm(F(w) - F(star)) >= sigma * norm(w - nearest) - noise


@pytest.mark.parametrize("family", FAMILIES)
def test_operator_is_the_gradient_of_the_goal(family):
    for source, problem in drawn(family, size=4):
        v, d = points(source, problem)[0], 1e-6 * source.directions(len(problem.solution))
        slope = (problem.goal(v, v + d) - problem.goal(v, v - d)) / 2
        scale = norm(problem.operator(v)) + problem.lipschitz
        assert slope == pytest.approx(problem.operator(v) @ d, abs=1e-11 * scale)


@pytest.mark.parametrize("family", FAMILIES)
def test_problems_survive_storage_in_precise_arithmetic(family):
    for source, problem in drawn(family, 12, size=3):
        exact, v = decode(encode(problem), exact=True), points(source, problem)[0]
        assert exact.defect() <= ROUNDING
        assert exact.stable
        np.testing.assert_allclose(
            floats(exact.operator(precise(v))), problem.operator(v), atol=1e-12 * problem.lipschitz
        )
        for name in ("lipschitz", "sharpness", "growth", "set_growth"):
            assert float(getattr(exact, name)) == pytest.approx(getattr(problem, name))


@pytest.mark.parametrize("family", [families.sharp, families.growing])
def test_many_problems_are_not_monotone(family):
    def is_monotone(source, problem):
        pairs = zip(*(points(source, problem, inside=True) for _ in range(2)), strict=True)
        F, noise = problem.operator, 1e-9 * problem.lipschitz
        return all((F(v) - F(w)) @ (v - w) >= -noise for v, w in pairs)

    assert 4 <= sum(not is_monotone(*case) for case in drawn(family, size=3)) <= 20


def test_constants_are_attained_along_an_edge():
    corner, coupling = np.zeros(2), np.array([[0.0, 3], [1, 0]])
    problem = QuadraticEquilibrium(corner, np.array([2.0, 5]), Box(corner, corner + np.inf), coupling)
    assert (problem.sharpness, problem.growth, problem.lipschitz, problem.skew) == (2, 0, 3, False)
    assert replace(problem, slope=corner, coupling=coupling + np.eye(2) / 2).growth == 0.5
    assert not replace(problem, slope=corner, region=Space()).stable
    assert replace(problem, slope=np.array([2.0, -5])).defect() > 0.1


def test_a_strict_saddle_point_of_a_game_is_sharp():
    game = MatrixGame(np.array([[1.0, 3], [0, 2]]), np.array([1.0, 0, 1, 0]))
    assert (game.defect(), game.value(game.solution)) == (0, 1)
    assert game.sharpness == pytest.approx(2**-0.5)
    assert replace(game, equilibrium=np.array([0.0, 1, 1, 0])).defect() > 0.1


@pytest.mark.parametrize("support", ["pure", "mixed", "any"])
def test_value_of_a_matrix_game_is_that_of_its_linear_program(support):
    for _, game in drawn(lambda source: families.matrix_game(source, source.dimension(), support), 6):
        (m, n), payoff = game.payoff.shape, game.payoff / game.lipschitz
        rows, total = np.column_stack([payoff, -np.ones(m)]), [[1] * n + [0]]
        best = linprog([0] * n + [1], rows, np.zeros(m), total, [1], [(0, None)] * n + [(None, None)])
        assert best.fun == pytest.approx(game.value(game.solution) / game.lipschitz, abs=1e-8)


@pytest.mark.parametrize(
    "family", [families.pure_linear_game, families.mixed_linear_game, families.bounded_linear_game]
)
def test_each_player_of_a_linear_game_solves_their_program(family):
    for _, game in drawn(lambda source: family(source, source.dimension()), 6):
        (x, p), (first, second) = np.split(game.centre, 2), np.split(game.slope, 2)
        b, c, scale = second + game.payoff @ x, p @ game.payoff - first, norm(game.first_rows)
        for cost, rows, limits, point in [(first, game.first_rows, b, x), (second, -game.second_rows, -c, p)]:
            assert (rows @ point <= limits + 1e-12 * scale).all()
            assert linprog(cost / scale, rows / scale, limits / scale).fun == pytest.approx(cost @ point / scale)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(strategy(lambda source: [family(source) for family in FAMILIES], size=4))
def test_any_choices_give_the_promised_problem(problems):
    assert all(p.defect() <= ROUNDING and p.convex and p.stable and p.has_minima for p in problems)
    assert problems[0].sharpness > 0
    assert problems[1].growth > 0


@pytest.mark.parametrize(("declared", "is_refuted"), [(1.0, False), (2.0, True)])
def test_a_subclass_is_held_to_the_constants_that_it_declares(declared, is_refuted):
    @dataclass(frozen=True, eq=False)
    class Spiral(Equilibrium):
        region, solution, lipschitz, growth = Space(), np.zeros(2), 10**0.5, declared

        def operator(self, v):
            return np.array([v[0] + 3 * v[1], v[1] - 3 * v[0]])

    problem, claim = Spiral(), theorem2.RATE
    instance = theorem2.GROWING.draw(Source.seeded("subclass"), problem)
    trial = Trial(theorem2.GROWING, replace(instance, parameters={"alpha": 0.01}), Subject(problem=problem))
    assert trial.unmet(claim) is None
    assert any(f.violated for part in parts(claim) for f in trial.findings(claim, part)) == is_refuted


QUADRANT, STRIP = Box(np.zeros(2), np.full(2, np.inf)), Box(np.array([-1.0, 0]), np.array([1, np.inf]))
WEDGE = Polyhedron(np.array([[1.0, 1], [-1, 2], [2, -1]]), np.zeros(3), np.full(3, np.inf))


@pytest.mark.parametrize(
    ("region", "slope", "coupling", "hessian", "attains"),
    [
        (Space(), [0, 0], [[1, 0], [0, 1]], [0, 0], False),
        (Space(), [0, 0], [[0, 1], [-1, 0]], [1, 1], True),
        (Space(), [0, 0], [[1, 0], [0, 0]], [1, 0], True),
        (Space(), [0, 0], [[1, 0], [1, 0]], [1, 0], False),
        (QUADRANT, [0, 0], [[0, 3], [1, 0]], [0, 0], True),
        (QUADRANT, [5, 5], [[0, 1], [-1, 0]], [0, 0], False),
        (STRIP, [0, 1], [[1, 0], [1, 0]], [0, 0], True),
        (STRIP, [0, 1], [[1, 0], [2, 0]], [0, 0], False),
        (WEDGE, [0, 0], [[1, 0], [0, 1]], [0, 0], None),
    ],
)
def test_whether_every_point_has_a_best_reply(region, slope, coupling, hessian, attains):
    problem = QuadraticEquilibrium(np.zeros(2), floats(slope), region, floats(coupling), np.diag(floats(hessian)))
    assert problem.attains is decode(encode(problem), exact=True).attains is attains
    assert replace(problem, floored=True).has_minima


def test_the_minima_exist_wherever_a_claim_assumes_them_and_often_on_unbounded_sets():
    assumed = {e for section in PAPER.sections for c in section.claims if MINIMA in c.hypotheses for e in c.experiments}
    for experiment in assumed:
        problems = [problem for _, problem in drawn(experiment.family, 40, size=3)]
        assert all(problem.has_minima for problem in problems), experiment.name
        is_bounded = experiment in (experiments.GAMES, experiments.BELOW_ZERO)
        assert is_bounded or sum(not problem.region.bounded for problem in problems) >= 4, experiment.name


def test_no_stored_witness_needs_a_floor():
    for claim in (claim for section in PAPER.sections for claim in section.claims if claim.expected == "refuted"):
        assert witness.read(catalogue.stored_witness(claim), [claim]).trial().instance.problem.attains


@pytest.mark.parametrize(
    "name", ["eq3-4", "eq5-4", "game.sharp", "growth-implies-stable", "quadratic.growth", "thm3.any-start"]
)
def test_a_witness_without_the_minima_is_said_to_break_the_assumption(name):
    path = Path(__file__).parents[1] / f"released/witnesses/prediction.{name}.json"
    assert witness.replay(path, catalogue.claims())[1].unmet.startswith("the paper's standing assumption (§1)")


def test_a_witness_that_may_have_the_minima_is_not():
    (claim,) = (claim for claim in catalogue.claims() if claim.id == "prediction.eq5-4")
    problem = QuadraticEquilibrium(np.zeros(2), np.zeros(2), WEDGE, np.eye(2))
    numbers = {"problem": encode(problem), "parameters": {"alpha": "1/2"}, "vectors": {"x": [1, 1]}}
    assert witness.Witness(claim, claim.experiments[0], "states", numbers).confirm().unmet.startswith("our test")


@pytest.mark.parametrize("family", [families.normalised, families.below_zero])
def test_a_normalised_goal_meets_2_1(family):
    for source, problem in drawn(lambda source: family(source, source.dimension()), 12):
        assert problem.level <= problem.greatest_level
        for v, w in zip(*(points(source, problem, inside=True) for _ in range(2)), strict=True):
            assert problem.goal(w, w) == problem.level
            assert problem.goal(v, w) + problem.goal(w, v) <= 1e-9 * (problem.lipschitz + norm(problem.slope))


def test_nearest_solution_of_a_game_with_many():
    game = MatrixGame(np.array([[1.0, -1, 0], [-1, 1, 0]]), np.array([0.5, 0.5, 0.25, 0.25, 0.5]))
    np.testing.assert_allclose(game.nearest_solution(np.array([1.0, 0, 1, 0, 0])), [0.5, 0.5, 0.5, 0.5, 0], atol=1e-14)
    others = 0
    for source, game in drawn(lambda source: families.matrix_game(source, source.dimension(), "any")):
        nearest = game.nearest_solution(points(source, game)[0])
        assert replace(game, equilibrium=nearest).defect() <= ROUNDING / 8
        others += norm(nearest - game.solution) > 1e-3
    assert others >= 6


def test_nearest_solution_in_a_ball():
    coupling = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 0]])
    problem = QuadraticEquilibrium(np.zeros(3), np.zeros(3), Ball(np.array([3.0, 0, 1]), 5), coupling)
    assert [list(problem.nearest_solution(np.full(3, v))) for v in (2.0, 9.0)] == [[0, 0, 2], [0, 0, 5]]
