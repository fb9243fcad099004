import json
import runpy
from dataclasses import replace

import pytest

import lyapcheck as lc
from lyapcheck import proving
from lyapcheck.counterexamples.search import Effort, Hunt, described
from lyapcheck.runner import attacks
from lyapcheck.runner.job import Job
from theorems import catalogue
from theorems.language.inequality import asserted

_FALSE = [claim for claim in catalogue.claims() if claim.expected == "refuted"]
HEAD = """
import lyapcheck as lc
@lc.claim(lc.SmoothConvex(), N=3)
def descent(s):
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), FACTOR * s.L * lc.square(s.e) / (4 * s.N + 2))
"""


def attacked(claim, seed=0):
    """With the effort of `verify`, in this process."""
    job = Job([claim.id], seed, own_claims=[claim] * (claim not in catalogue.claims()), illustrated=False)
    return attacks.attacked(job, attacks.AttackTask(claim.id))


def scaled(claim, factor, **ranges):
    """With each right side multiplied."""
    short = claim.at_states or claim.along

    def statement(s):
        return (replace(one, rhs=factor * one.rhs) for one in asserted(short.statement(s)))

    ranges = {name: list(one.cases) for name, one in short.ranges.items()} | ranges
    return lc.claim(short.problems, short.dynamics, points=short.points[1:], **ranges)(statement)


@pytest.mark.parametrize("claim", _FALSE, ids=lambda claim: claim.id.replace(".", "_"))
def test_each_false_statement_is_found_without_its_witness(claim, monkeypatch):
    monkeypatch.delattr(catalogue, "stored_witness")
    monkeypatch.setattr("lyapcheck.counterexamples.refutation.shrink", lambda witness, subject: witness)
    hunt, effort = Hunt(claim, 0), Effort.on(claim, 32)
    hunt.solve(effort.programs)
    hunt.search(effort)
    assert hunt.refutation.confirmation.confirmed


@pytest.mark.parametrize(
    ("name", "tight", "ranges"),
    [
        ("gradient_descent", 1, {"N": 10}),
        ("optimized_gradient", 1, {"N": 5}),
        ("halpern", 1, {"N": 5}),
        ("fista", 0.5625, {"N": 2}),
        ("frank_wolfe", 0.625234, {"N": 2}),
        ("douglas_rachford", 0.5, {"N": 1, "h": 0.5}),
    ],
)
def test_a_tight_bound_falls_when_it_is_a_thousandth_stronger_and_not_before(
    examples, name, tight, ranges, monkeypatch
):
    monkeypatch.setattr("lyapcheck.counterexamples.refutation.shrink", lambda witness, subject: witness)
    claim = runpy.run_path(examples / f"{name}.py")[name]
    assert "refuted" in attacked(scaled(claim, 0.999 * tight, **ranges))
    (hunt := Hunt(scaled(claim, tight + 1e-6 * (tight != 1), **ranges), 0)).solve(1)
    assert (hunt.refutation, hunt.tightness) == (None, pytest.approx(1, abs=1e-3))


def test_a_flow_falls_when_it_is_three_hundredths_stronger(examples):
    claim = scaled(runpy.run_path(examples / "su_boyd_candes.py")["su_boyd_candes"], 0.97)
    job, attack = Job([claim.id], 0, own_claims=[claim], illustrated=False), attacks.AttackTask(claim.id)
    hunts = (shard.run(job) for shard in attack.shards(job, attack.run(job)))
    assert next((described(hunt)["how"] for hunt in hunts if "refuted" in hunt), None) == "search"


def long_form(factor, family=lambda source: lc.convex(source, constrained=False), start=lc.points):
    def along(s):
        bound = factor * s.problem.lipschitz * lc.square(s.e).first / (4 * s.time + 2)
        yield lc.at_most("the gap", s.value(s.x) - s.value(s.solution), bound, where=s.time.value > 2)

    method = lc.Method("descent", lambda problem, x: x - problem.gradient(x) / problem.lipschitz, discrete=True)
    run = lc.Experiment("run", method, family, lambda source, p: ({}, {"x": start(source, p)}), lambda s: 20)
    return lc.Claim("long", "", [run], along=along)


def test_the_long_form_is_traced_over_its_first_steps():
    hunt = attacked(long_form(0.999))
    assert (hunt["refuted"]["counterexample"]["dimension"], hunt["searched"]) == (1, 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"family": lambda source: lc.convex(source, twice_differentiable=True)}, "narrower"),
        ({"start": lambda source, problem: 2 * lc.points(source, problem)}, "not drawn by points"),
    ],
)
def test_the_long_form_is_not_traced_beyond_what_it_draws(change, cause):
    (hunt := Hunt(long_form(0.999, **change), 0)).solve(8)
    assert (hunt.programs, cause in hunt.untraced["trajectory"]) == (0, True)


def test_a_refutation_survives_among_stored_instances_and_nothing_else_is_attacked(cli, tmp_path):
    (tmp_path / "false.py").write_text(f"FACTOR = 0.999\n{HEAD}")
    options = ("--claims", "false.py", "--no-report", "--jobs", 1, "--json")
    first = cli("verify", *options, "--instances", 2, "--store-instances", "--out", "a").claims["descent"]
    assert (first["verdict"], first["violations"], first["attack"]["how"]) == ("refuted", 0, "class")
    assert first["tightness"] == pytest.approx(1.001, abs=2e-4)
    assert cli("replay", first["witness"], "--claims", "false.py").status == 0
    again = cli("verify", *options, "--instances-from", "a", "--out", "b").claims["descent"]
    assert (again["verdict"], again["attack"]["how"], cli("diff", "a", "b").status) == ("refuted", "none", 0)

    (tmp_path / "false.py").write_text(f"FACTOR = 0.9989\n{HEAD}")
    lines = (tmp_path / "a/instances.jsonl").read_text().splitlines()
    (tmp_path / "a/instances.jsonl").write_text("".join(f"{s}\n" for s in lines if json.loads(s)["instance"] >= 0))
    assert cli("verify", *options, "--instances-from", "a").claims["descent"]["verdict"] == "holds"


def test_past_the_traced_steps_it_says_so_and_searches(cli, tmp_path):
    (tmp_path / "long.py").write_text(f"FACTOR = 1\n{HEAD.replace('N=3', 'N=70')}")
    result = cli("verify", "--claims", "long.py", "--instances", 1, "--no-report", "--jobs", 1)
    assert (result.status, "by search" in result.out, "more than 63 points" in result.out) == (0, True, True)


def test_a_search_in_shards_keeps_its_effort_and_its_results_for_any_workers(examples):
    claim = runpy.run_path(examples / "extragradient.py")["extragradient"]
    claim = scaled(claim, 0.33, N=1, h=lc.between(0, 0.5))
    one, two = (lc.verify(claim, instances=4, jobs=jobs).claims[0] for jobs in (1, 2))
    assert (one["verdict"], one["attack"], one["tightness"]) == ("holds", two["attack"], two["tightness"])
    assert 0.75 < one["tightness"] < 1  # so it persists
    assert 2 * 24 * 4 < one["attack"]["searched"] <= 3 * 24 * 4 + 2


@pytest.mark.parametrize(("factor", "verdict"), [(1, "holds"), (0.55, "refuted")])
def test_the_cases_that_a_proof_has_cleared_leave_the_attack_as_it_was(examples, tmp_path, factor, verdict):
    """With 0.55, the bound is true at N = 1 and false at N = 2."""
    claim = scaled(runpy.run_path(examples / "fista.py")["fista"], factor, N=[1, 2])
    shared = lc.verify(claim, instances=1, jobs=1, out=tmp_path / "run", report=False).claims[0]
    alone = lc.verify(claim, instances=1, jobs=1).claims[0]
    assert (len(shared["cases"]), alone["cases"], shared["verdict"]) == (2, [], verdict)
    assert [bool(proving.certified(claim, piece)["cleared"]) for piece in (0, 1)] == [True, verdict == "holds"]
    assert shared["attack"]["programs"] == 2
    assert all(shared[key] == alone[key] for key in ("verdict", "attack", "tightness"))
