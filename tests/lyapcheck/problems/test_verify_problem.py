import json

import numpy as np
import pytest
from pypdf import PdfReader

import lyapcheck
from lyapcheck.problems import load
from lyapcheck.problems.study import Study
from lyapcheck.runner import tasks
from lyapcheck.runner.job import Job
from lyapcheck.selection import choose

QUICK = ("--instances", 3, "--jobs", 1, "--json")
SMOOTH = "lambda x: np.logaddexp(x, -x).sum() + x @ x, [1, 2], jac=lambda x: np.tanh(x) + 2 * x"
# Its curvature is 1, but for a peak of 41 that is too narrow for the first samples to meet.
PEAK = (
    "lambda x: x[0] ** 2 / 2 + np.logaddexp(200 * (x[0] - 3), 200 * (3 - x[0])) / 1000, [1], "
    "jac=lambda x: x + np.tanh(200 * (x - 3)) / 5"
)


def outcomes(problem, *patterns):
    """Of one instance of each experiment that applies, without workers."""
    job = Job(choose(patterns, [], []), problem=Study.of(*load(problem)))
    records = [tasks.Check(name, 0).run(job)["claims"] for name in job.experiments]
    return job, [(name, outcome) for record in records for name, outcome in record.items()]


@pytest.mark.parametrize(
    ("name", "papers"),
    [
        ("workshop.lp", {"projection", "interior", "fourth-order", "barrier"}),
        ("softmax.py", {"interior", "fourth-order", "barrier"}),
        ("penalties.csv", {"prediction"}),
    ],
)
def test_no_true_claim_fails_on_an_example(name, papers, examples):
    job, found = outcomes(examples / name)
    true = {claim.id for claim in job.claims if claim.expected == "holds"}
    assert {claim.split(".")[0] for claim, outcome in found if outcome["findings"]} == papers
    for claim, outcome in found:
        if claim in true:
            assert outcome["status"] != "error", (claim, outcome["reason"])
            assert not any(finding["violated"] for finding in outcome["findings"]), claim


def test_a_run_describes_its_problem_and_names_what_does_not_apply(cli, examples, tmp_path):
    claims = ("projection.thm3.rate", "projection.thm1.feasible", "prediction.eq5-8", "projection.eq2-19")
    claims += ("projection.thm2b.descent", "projection.bregman-decreases")
    result = cli("verify", *claims, "--problem", examples / "workshop.lp", *QUICK, "--out", "run")
    assert (result.status, result.claims["projection.thm3.rate"]["verdict"]) == (0, "holds")
    assert result.claims["prediction.eq5-8"]["verdict"] == "not-applicable"
    assert "an equilibrium problem" in result.claims["prediction.eq5-8"]["reason"]
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "run/report.pdf").pages).split())
    assert all(words in text for words in ("Maximise a quadratic function of 2 variables", "is 2 (exact)", "245"))

    witness = result.claims["projection.thm2b.descent"]["witness"]
    assert cli("replay", witness, "--problem", examples / "workshop.lp").status == 0
    assert cli("replay", witness).is_refusal("--problem")
    assert cli("replay", witness, "--problem", examples / "penalties.csv").is_refusal("another kind of problem")
    assert cli("verify", "--problem", examples / "penalties.csv", "--out", "run", "--resume").is_refusal("problem")


def test_a_wrong_method_is_caught_on_a_problem_from_python():
    problem = lyapcheck.program(lambda x: np.logaddexp(x, -x).sum(), [1, 2], bounds=[(1, None), (None, None)])
    methods = {"projection-step": lambda problem, x, *, alpha: x - alpha * problem.gradient(x)}
    run = lyapcheck.verify("projection.step.definition", problem=problem, methods=methods, instances=2, jobs=1)
    assert [claim["verdict"] for claim in run.claims] == ["refuted"]
    assert json.loads((run.folder / run.claims[0]["witness"]).read_text(encoding="utf-8"))["problem"] is None


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        ("program(lambda x: x @ x, [1, 2], lipschitz=1.999)", "lipschitz=1.999"),
        (f"program({SMOOTH}, lipschitz=2.9)", "lipschitz=2.9"),
        (f"program({SMOOTH}, strong_convexity=2.1)", "strong_convexity=2.1"),
        (
            "program(sum, [0], constraints=NonlinearConstraint(np.square, -np.inf, 1), constraint_lipschitz=1)",
            "constraint_lipschitz=1",
        ),
        ("equilibrium(np.tanh, [1], lipschitz=0.9)", "lipschitz=0.9"),
        ("equilibrium(lambda v: v + np.tanh(v), [1], growth=1.1)", "growth=1.1"),
        ("equilibrium(lambda v: v + [1, 2], [1, 1], bounds=Bounds(0, 9), sharpness=1.01)", "sharpness=1.01"),
    ],
)
def test_a_wrong_declared_constant_is_reported_as_that(cli, written, problem, name):
    assert cli("verify", "--problem", written(problem)).is_refusal(f"the declared {name} is wrong")


def test_a_wrong_constant_that_only_a_claim_exposes_refutes_nothing(cli, written):
    file = written(f"program({PEAK}, lipschitz=1.01, strong_convexity=1)")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lyapcheck.problems.views.RADIUS", 1.0)
        result = cli("verify", "projection.eq2-27", "--problem", file, "--jobs", 1, "--no-report")
    assert result.is_refusal("the declared lipschitz=1.01 is wrong")


def test_an_estimate_refutes_nothing(cli, written):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lyapcheck.problems.views.RADIUS", 1.0)
        result = cli("verify", "projection.eq2-27", "--problem", written(f"program({PEAK})"), *QUICK[2:], "--no-report")
    (claim,) = result.json["claims"]
    assert (result.status, claim["verdict"], claim["witness"]) == (0, "inconclusive", None)
    assert claim["violations"] > 0
    assert "give lipschitz" in claim["reason"]
    assert "(estimated from samples)" in " ".join(result.json["problem"]["description"])


def test_a_function_with_a_small_domain_is_outside_the_hypotheses():
    job, found = outcomes(lyapcheck.program(lambda x: x @ np.log(x), [0.5], bounds=[(0, 1)]), "projection.thm2a")
    assert not found
    assert "defined on all of" in job.why_not(job.claims[0])


def test_search_hunts_on_the_problem(cli, examples):
    problem = ("--problem", examples / "workshop.lp")
    found = cli("search", "projection.thm2b.descent", *problem, "--json", "--seconds", 2).json
    assert (found["found"], found["dimension"]) == (True, 2)
    assert cli("search", "prediction.eq5-8", *problem).is_refusal("does not apply")
    assert cli("verify", *problem, "--dimension", 3).is_refusal("--dimension")


def test_a_users_claims_run_on_their_problem_and_its_instances_can_be_stored(cli, examples, written):
    words = ("verify", "--claims", examples / "nesterov.py", "--problem", written("program(lambda x: x @ x, [1, 2])"))
    first = cli(*words, *QUICK, "--no-report", "--store-instances", "--out", "first")
    assert [claim["verdict"] for claim in first.json["claims"]] == ["holds", "refuted"]
    again = cli(*words, *QUICK, "--no-report", "--instances-from", "first")
    assert [claim["tightness"] for claim in again.json["claims"]] == [c["tightness"] for c in first.json["claims"]]
    bounded = cli(*words[:-1], examples / "workshop.lp", *QUICK, "--no-report")
    assert "all of $ℝⁿ$" in bounded.claims["nesterov.energy"]["reason"]


def test_a_mix_of_equalities_and_inequalities_gets_slacks():
    constraints = [{"type": "eq", "fun": lambda x: x @ x - 3}, {"type": "ineq", "fun": lambda x: [x[0] - 1.2, x[1]]}]
    problem = lyapcheck.program(lambda x: -x.sum(), [1, 1, 1], constraints=constraints)
    _, found = outcomes(problem, "barrier.thm2.spectrum", "barrier.lemma3", "barrier.thm1.local-minimum")
    findings = [finding for _, outcome in found for finding in outcome["findings"]]
    assert [outcome["status"] for _, outcome in found] == ["checked"] * 3
    assert any(finding["informative"] for finding in findings)
    assert not any(finding["violated"] for finding in findings)
