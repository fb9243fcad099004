import json

import pytest

from lyapcheck.counterexamples import witness
from lyapcheck.counterexamples.search import hunt
from lyapcheck.selection import claim_named
from theorems import catalogue

_FALSE = [claim for claim in catalogue.claims() if claim.expected == "refuted"]
IDS = {claim.id for claim in catalogue.claims()}


def named(name):
    return claim_named(name, catalogue.claims())


@pytest.fixture
def edited(tmp_path):
    """The witness against (2.19), in which f = x²/2, α = 2 and x = ±1, with a change."""

    def write(change):
        document = json.loads(catalogue.stored_witness(named("projection.eq2-19")).read_text())
        change(document)
        (tmp_path / "edited.json").write_text(json.dumps(document))
        return tmp_path / "edited.json"

    return write


@pytest.mark.parametrize("claim", _FALSE, ids=lambda claim: claim.id.replace(".", "_"))
def test_each_false_statement_keeps_a_small_witness_and_a_correction(claim):
    assert witness.read(catalogue.stored_witness(claim), [claim]).trial().instance.dimension <= 4
    assert catalogue.stored_witness(claim).stat().st_size < 2000
    assert claim.kind == "control" or f"{claim.id}.corrected" in IDS


def test_no_witness_is_left_over():
    kept = {path.stem for folder in {catalogue.stored_witness(c).parent for c in _FALSE} for path in folder.iterdir()}
    assert kept == {claim.id for claim in _FALSE}


def test_replay_computes_both_sides_exactly(cli, edited):
    result = cli("replay", edited(lambda w: w["parameters"].update(alpha="7/2")), "--json")
    assert result.status == 0
    assert [result.json[key] for key in ("confirmed", "exact", "lhs", "rhs")] == [True, True, 0, -3.5 * 2.5]


@pytest.mark.parametrize(
    "change",
    [
        lambda w: w["parameters"].update(alpha=0.5),
        lambda w: w["parameters"].update(alpha=1),
        lambda w: w["parameters"].update(alpha=-2),
        lambda w: w["problem"]["objective"].update(hessian=[[-1]]),
        lambda w: w["problem"]["objective"].update(slope=[1]),
    ],
    ids=["true", "equal", "negative step", "not convex", "not a solution"],
)
def test_an_edited_witness_that_does_not_violate_exits_1(cli, edited, change):
    result = cli("replay", edited(change), "--json")
    assert (result.status, result.json["confirmed"]) == (1, False)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda w: w.update(format=99), "newer"),
        (lambda w: w.pop("format"), "no format"),
        (lambda w: w.pop("vectors"), "lacks vectors"),
        (lambda w: w.update(claim="other"), "unknown claim"),
        (lambda w: w.update(vectors=[]), "damaged"),
        (lambda w: w.update(problem={"type": "Space"}), "damaged"),
        (lambda w: w["vectors"].update(x=[1, 2]), "dimension"),
        (lambda w: w["vectors"].update(x=[float("nan")]), "not a number"),
        (lambda w: w["vectors"].update(x=[None]), "damaged"),
        (lambda w: w["parameters"].update(alpha="1/0"), "not a number"),
        (lambda w: w["parameters"].update(alpha="print(1)"), "not a number"),
        (lambda w: w["parameters"].clear(), "alpha"),
        (lambda w: w["problem"].update(type="Other"), "no kind of problem"),
    ],
)
def test_a_damaged_witness_is_refused(cli, edited, change, cause):
    assert cli("replay", edited(change)).is_refusal(cause)


@pytest.mark.parametrize("text", [b"", b'{"format": 1', b"\xff\xfe\x00", b"[]"])
def test_a_file_that_is_no_witness_is_refused(cli, tmp_path, text):
    (tmp_path / "w.json").write_bytes(text)
    assert cli("replay", "w.json").is_refusal("not a witness")


def test_search_starts_from_scratch_and_its_witness_replays(cli, monkeypatch):
    monkeypatch.delattr(catalogue, "stored_witness")
    found = cli("search", "projection.thm2b.descent", "--seed", 3, "--seconds", 1000, "--out", "w.json", "--json")
    assert (found.status, found.json["found"], found.json["dimension"], found.json["exact"]) == (0, True, 1, True)
    assert cli("replay", found.json["witness"]).status == 0
    assert cli("search", "projection.eq2-19", "--out", "w.json").is_refusal("exists")


def test_search_confirms_nothing_against_a_sharp_true_claim():
    outcome = hunt(named("projection.eq2-27"), seconds=0.5)
    assert (outcome.refutation, outcome.unconfirmed) == (None, 0)
    assert outcome.tightness is None or outcome.tightness < 1.01


def test_a_small_instance_is_told_in_formulas(cli, edited):
    line = {"type": "Box", "lower": [1], "upper": ["inf"]}
    moved = {"centre": [1], "slope": ["1/3"], "hessian": [[3]]}
    shown = cli("replay", edited(lambda w: (w["problem"]["objective"].update(moved), w["problem"].update(region=line))))
    assert "minimise f(x) = 3x²/2 − 8x/3 + 7/6\n  set: x ≥ 1\n  a solution: x* = 1\n  parameters: α = 2" in shown.out

    huber = {"type": "Ridges", "profile": "huber", "weight": 1, "rows": [["1/10"]], "peak": [0]}
    assert "if −10 ≤ x ≤ 10" in cli("replay", edited(lambda w: w["problem"]["objective"].update(ridges=huber))).out
