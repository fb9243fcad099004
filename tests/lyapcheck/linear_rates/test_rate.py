import json
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

import lyapcheck as lc
from generators.functions import Smooth
from generators.minimisation import Minimisation
from generators.sets import Space
from methods import projection
from methods.flows.linearise import linearise
from methods.flows.process import Process
from theorems.prediction import sharp_prediction

ROOT = Path(__file__).parents[3]
EXAMPLES = runpy.run_path(str(ROOT / "examples/rates/momentum.py"))
POINT = {"alpha": 1, "beta": 0.6, "mu": 0.08}


def descent(problem, x, *, alpha):
    return x - alpha * problem.gradient(x)


def momentum(problem, x, v, *, alpha, beta):
    v = beta * v - alpha * problem.gradient(x)
    return x + v, v


def proximal(problem, x):
    return problem.prox(x - problem.gradient(x), 1)


SHARP = [
    (descent, {"kappa": 10, "alpha": 1}, -2 * math.log(0.9)),
    (descent, {"kappa": 10, "alpha": "20/11"}, -2 * math.log(9 / 11)),
    (descent, {"kappa": 10, "alpha": 1.9}, -2 * math.log(0.9)),
    (descent, {"kappa": 10, "alpha": 0.1, "on": "operators"}, -math.log(0.99)),
    (EXAMPLES["triple_momentum"], {"kappa": 10}, -2 * math.log(1 - 0.1**0.5)),
    (EXAMPLES["triple_momentum"], {"kappa": 400}, -2 * math.log(0.95)),
    (momentum, {"kappa": 10, "alpha": 1, "beta": 0.4}, -2 * math.log(0.8)),
    (proximal, {"kappa": 10}, -2 * math.log(0.9)),
    (lambda problem, x: problem.resolvent(x, 2), {"kappa": 10}, 2 * math.log(1.2)),
    (lc.Flow(lambda s: -s.c * s.gradient(s.x), until=1), {"kappa": 4, "c": 3}, 1.5),
    ("projection-flow", {"kappa": 10, "alpha": 6}, 1.2),
    ("second-order-flow", {"kappa": 10, **POINT}, 0.3410895),
    ("implicit-step", {"kappa": 10, "alpha": 0.7}, 2 * math.log(1.07)),
    ("fourth-order-flow", {"kappa": 10, "alpha": 0.1, "beta2": 0.7, "beta3": 0.17, "beta4": 0.011}, 0.02014164),
]


@pytest.mark.parametrize(("method", "given", "exponent"), SHARP)
def test_known_rates_are_found_proved_and_seen(method, given, exponent, tmp_path):
    found = lc.rate(method, out=tmp_path, **given)
    assert found.limit == pytest.approx(exponent, rel=1e-6)
    assert exponent * (1 - 1e-4) < found.exponent <= found.limit * (1 + 1e-12)
    assert (found.proved, found.verdict) == (True, "holds")
    assert lc.replay(found.proof).confirmed


def test_the_prediction_flow_agrees_with_its_closed_form():
    found = lc.rate("prediction-flow", lc.Monotone(kappa=10, on_set=True), alpha=0.7)
    assert found.exponent == pytest.approx(2 * sharp_prediction.rate(0.7, 1, 0.1), rel=1e-4)
    assert found.limit == pytest.approx(2 * 0.07 * 0.93)


def test_the_limit_is_that_of_a_real_run():
    problem = Minimisation(Smooth(np.zeros(1), np.zeros(1), np.array([[0.1]])), Space())
    spectrum = linearise(Process(projection.SECOND_ORDER_FLOW, problem, POINT))
    found = lc.rate("second-order-flow", kappa=10, **POINT)
    assert (found.slowest, found.limit) == ("f(x) = 0.05 x²", pytest.approx(-2 * spectrum.real.max()))


def test_polyaks_heavy_ball_has_none(cli):
    result = cli("rate", "heavy-ball-step", "--kappa", 25, "--set", "alpha=25/9", "--set", "mu=4/9", "--json")
    assert result.status == 1
    assert [result.json[key] for key in ("exponent", "proved", "lyapunov", "limit")] == [None, False, None, 0]
    assert "proves nothing" in result.err
    assert "a cycle of 3 steps" in result.err


def test_a_method_that_diverges():
    found = lc.rate(descent, kappa=10, alpha=2.5)
    assert (found.ok, found.limit) == (False, pytest.approx(-2 * math.log(1.5)))


def test_code_that_does_otherwise_on_real_numbers_is_caught():
    def two_faced(problem, x):
        return x - (0.1 if isinstance(x, np.ndarray) else 1) * problem.gradient(x)

    found = lc.rate(two_faced, kappa=10)
    assert (found.verdict, found.proved, found.ok) == ("refuted", False, False)


def test_a_range_finds_the_best_step(cli, tmp_path):
    result = cli("rate", "projection-step", "--kappa", 10, "--set", "alpha=0.2:2.2:6", "--out", "r", "--json")
    assert result.json["parameters"]["alpha"] == pytest.approx(20 / 11, abs=0.013)
    assert result.json["proved"]
    assert [row["exponent"] for row in result.json["grid"] if row["parameters"]["alpha"] > 2] == [None]
    assert (tmp_path / "r/rate.png").read_bytes().startswith(b"\x89PNG")


def test_two_ranges(tmp_path):
    seen, values = [], {"alpha": [0.5, 1, 3], "beta": [0, 0.3]}
    found = lc.rate(momentum, kappa=4, plot=tmp_path / "r.svg", jobs=1, progress=lambda *n: seen.append(n), **values)
    assert found.exponent >= 0.999 * max(row["exponent"] or 0 for row in found.grid) > -2 * math.log(0.75)
    assert [done for done, _ in seen] == list(range(1, len(found.grid) + 1))
    assert "<svg" in found.plot.read_text("utf-8")


def test_an_interrupted_range_resumes(tmp_path):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    def rate(kappa=10, **options):
        return lc.rate("projection-step", kappa=kappa, alpha=[0.5, 1, 1.5, 3], jobs=1, out=tmp_path / "r", **options)

    with pytest.raises(lc.InputError, match="folder of an interrupted range"):
        rate(resume=True)
    with pytest.raises(KeyboardInterrupt):
        rate(progress=interrupt)
    with pytest.raises(lc.InputError, match="add --resume"):
        rate()
    with pytest.raises(KeyboardInterrupt):  # at the third again, since the results kept are for another class
        rate(kappa=5, resume=True, progress=interrupt)
    seen = []
    found = rate(resume=True, progress=lambda done, total: seen.append(done))
    assert seen[0] == 4
    exponents = [row["exponent"] for row in found.grid[:3]]
    assert exponents == pytest.approx([-2 * math.log(1 - alpha / 10) for alpha in (0.5, 1, 1.5)], rel=1e-2)
    assert sorted(path.name for path in (tmp_path / "r").iterdir()) == ["proof.json", "rate.png"]


CHANGES = {
    "a faster rate": lambda d: d | {"rate": "0.35"},
    "no decay": lambda d: d | {"rate": "-1"},
    "a larger class": lambda d: d | {"class": d["class"] | {"kappa": 11}},
    "another V": lambda d: d | {"lyapunov": d["lyapunov"] | {"|velocity|²": "0"}},
    "another method": lambda d: d | {"recipe": d["recipe"] | {"results": [["0", "2"], d["recipe"]["results"][1]]}},
    "half a proof": lambda d: d | {"proofs": d["proofs"][:1]},
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_changed_proof_is_rejected(change, cli, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(change(json.loads((ROOT / "tests/format2/rate.json").read_bytes()))))
    result = cli("replay", "p.json")
    assert (result.status, "is rejected" in result.out) == (1, True)


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    return lc.rate("second-order-flow", kappa=10, out=tmp_path_factory.mktemp("flow"), **POINT)


def test_a_proof_covers_every_time_and_names_what_it_trusts(flow, cli):
    assert "Grönwall's lemma holds" in flow.assumes
    assert lc.replay(flow.proof).assumes == flow.assumes
    assert "for every t" in cli("replay", flow.proof).out
    result = cli("rate", "projection-flow", "--kappa", 10, "--set", "alpha=1", "--json")
    assert result.json["assumes"] == flow.assumes
    assert "Taken on trust: Grönwall's lemma holds." in result.err
    assert lc.rate(descent, kappa=10, alpha=1).assumes == []


def test_a_proof_of_format_1_is_confirmed():
    assert lc.replay(ROOT / "tests/format2/rate.json").confirmed


def with_proof(document, change):
    *statement, last = document["statement"]
    return document | {"statement": [*statement, {"proof": change(last["proof"])}]}


RUN_CHANGES = CHANGES | {
    "half a proof": lambda d: with_proof(d, lambda lines: lines[:-1]),
    "no proof": lambda d: d | {"statement": d["statement"][:-1]},
    "a hypothesis": lambda d: d | {"statement": [{"assume": "nonsense", "states": "1 <= 0"}, *d["statement"]]},
}


@pytest.mark.parametrize("change", RUN_CHANGES.values(), ids=RUN_CHANGES)
def test_a_changed_proof_of_a_run_is_rejected(change, flow, cli, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(change(json.loads(flow.proof.read_bytes()))))
    result = cli("replay", "p.json")
    assert (result.status, "is rejected" in result.out) == (1, True)


@pytest.mark.parametrize(
    ("method", "given", "loss"),
    [(descent, {"kappa": 1e9, "alpha": 1}, 6e-3), (EXAMPLES["triple_momentum"], {"kappa": 1e4}, 2e-4)],
)
def test_nearly_singular_rates_are_proved(method, given, loss):
    found = lc.rate(method, **given)
    assert found.proved
    assert found.exponent > found.limit * (1 - loss)


@pytest.mark.parametrize("key", ["recipe", "class", "rate", "method"])
def test_a_damaged_proof_is_refused(key, cli, tmp_path):
    document = json.loads((ROOT / "tests/format2/rate.json").read_bytes())
    (tmp_path / "p.json").write_text(json.dumps({k: v for k, v in document.items() if k != key}))
    assert cli("replay", "p.json").is_refusal("damaged")


MISTAKES = [
    ("def f(p, x, *, a): return x - a * p.gradient(x)", [], "needs a value for a"),
    ("def f(p, x): return x - p.gradient(x)", ["--set", "a=1"], "has no parameter 'a'"),
    ("def f(p, x, a): return x - a * p.gradient(x)", ["--set", "a=1"], "put a *"),
    ("def f(p, x, *, a): return x - a * p.gradient(x)", ["--set", "a=nan"], "must be a number"),
    ("def f(p, x, *, a): return x - a * p.gradient(x)", ["--set", "a=2:1"], "LOW below HIGH"),
    ("def f(p, x, *, t): return x - p.gradient(x) / (t + 1)", [], "depends on the time"),
    ("def f(p, x): g = p.gradient(x); return x - g / (g @ g)", [], "cannot be rated"),
    ("def f(p, x): return x - p.hessian(x)", [], "reads hessian (m.py, line 1)"),
    ("def f(p, x): return 0.9 * x - p.gradient(x)", [], "neither an iteration nor a flow"),
    ("def f(p, x): return p.project(x)", [], "never calls the gradient"),
    ("def f(p, x): p.gradient(x)", [], "no vector"),
    ("def f(p, x): return 1 / 0", [], "ZeroDivisionError"),
    ("f = 3", [], "is a int"),
    ("def f(p, x): return x - p.gradient(x)", ["--kappa", "1"], "above 1"),
    ("def f(p, x): return x - p.gradient(x)", ["--plot", "a.png"], "needs a range"),
]


@pytest.mark.parametrize(("code", "words", "message"), MISTAKES)
def test_a_mistake_is_named(code, words, message, cli, tmp_path):
    (tmp_path / "m.py").write_text(code)
    assert cli("rate", "m.py:f", "--kappa", 10, *words).is_refusal(message)
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize("name", ["interior-flow", "no-such-method"])
def test_a_name_that_cannot_be_rated(name, cli):
    assert cli("rate", name, "--kappa", 10, "--set", "alpha=1").is_refusal(name)
