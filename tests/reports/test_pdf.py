import json
import math
import re
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from lyapcheck.runner.descriptions import claim_record, paper_records
from reports import standing
from reports.panels import svg
from reports.pdf import curves
from reports.pdf.typeset import write_pdf
from theorems import catalogue
from theorems.curves import CURVES

RATE, FALSE_RATE = "projection.thm3.rate", "projection.thm5.rate"
TYPED = '#x $y$ [z] *b* _c_ \\d "e" <f> @g -- // #panic()'


def counterexample(label="(1)", lines=("vectors: x = 7",)):
    about = {"how": "in exact rational arithmetic", "dimension": 1, "instance": list(lines)}
    return {**about, "inequality": label, "sides": f"{label} asks for 3 ≤ 2"}


def conclude(claim, verdict, **fields):
    found = counterexample() if verdict == "refuted" else None
    claim |= {"verdict": verdict, "as_expected": verdict == claim["expected"], "counterexample": found}
    claim |= {"witness": found and f"witnesses/{claim['id']}.json", **fields}


def made_up(*ids):
    """A run of these claims, or of all, in which each has its expected verdict."""
    chosen = [claim for claim in catalogue.claims() if claim.id in ids or not ids]
    counts = {"instances": 5, "undecided": 2, "violations": 0, "errors": 0, "checks": 77, "informative": 70}
    rest = {"tightness": 0.5, "reason": None, "repeat": "lyapcheck verify", "proof": None, "worst_case": None}
    rest |= {"cases": [], "picture": None, "attack": {"how": "none", "reason": None, "programs": 0, "searched": 0}}
    claims = [{**claim_record(claim), **counts, **rest, "curves": []} for claim in chosen]
    for claim in claims:
        conclude(claim, claim["expected"])
    experiments = {e.name: {"name": e.name, "about": e.about, "instances": 5} for c in chosen for e in c.experiments}
    return {
        "finished": "2001-02-03T04:05:06+00:00",
        "settings": {"seed": 31, "instances": 5, "dimension": None, "methods": [], "accuracy": 0.0, "options": []},
        "versions": {"numpy": "9.8.7"},
        "tolerances": {"rtol": 1e-10, "a new one": [1, 30]},
        "problem": None,
        "claims": claims,
        "papers": paper_records([claim.id for claim in chosen], {}),
        "experiments": list(experiments.values()),
    }


def decay(rate, claimed=1, size=1, speed=1, label="(1)"):
    sides = {name: [size * math.exp(-r * t) for t in range(9)] for name, r in (("lhs", rate), ("rhs", claimed))}
    return {"label": label, "time": [t / speed for t in range(9)], **sides}


class Words(str):
    """Text in which to look without regard to spaces, which a PDF does not keep."""

    def __contains__(self, words):
        return "".join(words.split()) in "".join(self.split())


@pytest.fixture
def pages(tmp_path):
    def build(run):
        write_pdf(run, tmp_path)
        return [Words(page.extract_text()) for page in PdfReader(tmp_path / "report.pdf").pages]

    return build


def whole(pages):
    return Words(" ".join(pages))


def test_every_text_of_the_catalogue_is_typeset(tmp_path):
    run = made_up()
    write_pdf(run, tmp_path)
    reader = PdfReader(tmp_path / "report.pdf")
    first, contents = (Words(page.extract_text()) for page in reader.pages[:2])
    theorems = [s for paper in run["papers"] for s in paper["sections"] if s["name"].startswith("Theorem")]
    assert all(f"{section['name']} {section['title']}" in first for section in theorems if "$" not in section["title"])
    assert first.index("Which theorems stand") < first.index("Which do not, and why") < first.index("What we add")
    assert len(reader.pages) < 40
    errata = [claim["erratum"] for claim in run["claims"] if claim["erratum"]]
    count = sum(erratum["fault"] != "misprint" and not erratum["same_as"] for erratum in errata)
    assert f"{count} errata: 3 in theorems" in first
    assert (f"E{count}" in first, f"E{count + 1}" in first) == (True, False)
    assert contents.startswith("Contents")
    bookmarks = [entry.title for entry in reader.outline if not isinstance(entry, list)]
    assert len(bookmarks) == len(run["papers"]) + 3
    unpaired = [text for text in re.findall(r'"(?:[^"\\]|\\.)*"', json.dumps(run)) if text.count("$") % 2]
    assert not unpaired


def test_a_real_run_of_one_claim_gives_a_short_report(cli, tmp_path):
    assert cli("verify", RATE, "--instances", 2, "--jobs", 1, "--store-instances", "--out", "run").status == 0
    folder = tmp_path / "run"

    def files():
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = files()
    (folder / "report.pdf").unlink()
    assert cli("report", "run").status == 0
    assert files() == before
    pages = [page.extract_text() for page in PdfReader(folder / "report.pdf").pages]
    (claim,) = json.loads(before["run.json"])["claims"]
    assert len(pages) <= 3
    assert f"{claim['checks']:,} checks" in whole(pages)
    assert "Figure 1" in whole(pages)
    assert "Left: r² and r₀² exp(−2s(α)t), on one trajectory" in whole(pages)
    assert "$" not in whole(pages)
    assert "exp(−2s(α)t)" in Words(unicodedata.normalize("NFKC", whole(pages)))


def test_an_erratum_has_its_counterexample_and_correction(pages):
    text = whole(pages(made_up(FALSE_RATE, f"{FALSE_RATE}.corrected")))
    assert "lacks a hypothesis E1" in text
    assert "asks for 3 ≤ 2, which is false. Confirmed in exact rational arithmetic" in text
    assert f"lyapcheck replay witnesses/{FALSE_RATE}.json" in text
    assert "Each has a correction that holds" in text
    assert "transcriptions" in text
    entry = "".join(text.split()).partition("E1Projection,Theorem5" + FALSE_RATE)[2]
    places = [entry.index(part) for part in ("Asprinted", "Counterexample", "Cause", "Whatsurvives")]
    assert places == sorted(places)


def test_a_calculation_is_set_as_mathematics_with_its_table(pages):
    run = made_up(FALSE_RATE)
    steps = ["π is the projection on the set", "x⁺ = x* = 1, the next iterate", "k │ x⁽ᵏ⁾", "0 │ 17", "⋮ │", "9 │ 23"]
    run["claims"][0]["counterexample"]["calculation"] = steps
    text = whole(pages(run))
    assert "Here 𝜋 is the projection on the set." in text
    assert "𝑥+ = 𝑥∗ = 1, the next iterate" in text
    assert "0 17 ⋮ 9 23" in text


@pytest.mark.parametrize(("verdict", "words"), [("holds", "unexpectedly not refuted"), ("inconclusive",) * 2])
def test_an_erratum_that_the_run_did_not_refute_is_an_alarm(pages, verdict, words):
    run = made_up(FALSE_RATE)
    conclude(run["claims"][0], verdict)
    report = pages(run)
    assert "1 verdict is unexpected or inconclusive" in report[0]
    assert f"{words} {FALSE_RATE}" in report[0]
    assert "E1" not in whole(report)
    assert "false as printed" not in whole(report)


def test_a_supplied_function_takes_the_blame(pages):
    run = made_up(RATE)
    run["settings"] |= {"methods": ["projection-flow"], "options": ["--method", "projection-flow=my file.py:f"]}
    conclude(run["claims"][0], "refuted", counterexample=counterexample(lines=["objective: " + "1.5, " * 9000]))
    report = pages(run)
    assert "the fault is the function’s, not the paper’s" in report[0]
    assert f"the function fails {RATE}" in report[0]
    assert f"replay RUN/witnesses/{RATE}.json --method 'projection-flow=my file.py:f'" in whole(report)
    assert len(report) <= 3


def test_a_users_texts_print_as_typed(pages):
    run = made_up(RATE, FALSE_RATE)
    own, ours = run["claims"]
    own |= {"paper": None, "hypotheses": [f"hypothesis {TYPED}"], "curves": [decay(0.5, label=f"curve {TYPED}")]}
    own |= {name: f"{name} {TYPED}" for name in ("id", "statement", "source", "subfamily", "repeat")}
    own["statement"] += " \x1b\udce9 " + "w" * 300
    conclude(own, "refuted", counterexample=counterexample(f"label {TYPED}", [f"parameters: numbers {TYPED}"]))
    own["counterexample"]["instance"].append(f"problem: f = case {TYPED} if 1; 0 if 2")
    own["counterexample"]["calculation"], own["code"] = [f"step {TYPED} = 1"], [f"code {TYPED}"]
    conclude(ours, "inconclusive", reason=f"reason {TYPED}")
    run["papers"] = paper_records([FALSE_RATE], {})
    series = [{"label": f"legend {TYPED}", "x": [0, 1], "y": [None, 1e308], "style": "line"}]
    panel = {"x_label": f"axis {TYPED}", "y_label": "\x00", "series": series, "axes": "log y"}
    run["papers"][0]["sections"][0]["picture"] = {"caption": "", "panels": [panel]}
    run["experiments"][0]["about"] = f"about {TYPED}"
    text = whole(pages(run))
    names = (
        "id statement source subfamily repeat hypothesis curve label numbers case step code reason legend axis about"
    )
    for name in names.split():
        assert f"{name} {TYPED}" in text, name
    assert "\\x1b\\udce9" in text
    assert max(len(line) for line in text.splitlines() if "www" in line) < 100


def test_a_users_problem_is_described_and_excuses_an_erratum(pages):
    run = made_up(RATE, FALSE_RATE)
    run["problem"] = {"name": f"name {TYPED}", "description": [f"line {TYPED}"]}
    outside, excused = run["claims"]
    conclude(outside, "not-applicable", as_expected=True, reason="it needs this: $f$ is strongly convex")
    conclude(excused, "holds", as_expected=True)
    report = pages(run)
    assert f"name {TYPED}" in report[0]
    assert "No verdict is unexpected" in report[0]
    assert f"line {TYPED}" in whole(report)
    assert "does not fail on this problem" in whole(report)
    assert "it needs this: 𝑓 is strongly convex" in whole(report)


@pytest.mark.parametrize("proved", [True, False])
def test_only_a_proof_that_succeeded_is_marked(pages, proved):
    run = made_up(RATE)
    proof = {"inequalities": ["(2.31)"], "range": "$α > 0$", "uses": [], "reason": None if proved else "a wrong sign"}
    run["claims"][0]["proof"] = {"proved": proved, **proof}
    report = pages(run)
    assert ("Proved is only this, and the rest is tested: “(2.31)”" in whole(report)) == proved
    assert ("a proof failed" in report[0]) != proved


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        (["projection.thm2a.monotone", "projection.eq2-17", "projection.control.large-step"], "holds"),
        (["projection.eq2-17.corrected"], "conclusion not checked"),
        ([f"{FALSE_RATE}.corrected"], "holds as corrected"),
        (["interior.thm2.rate", "interior.thm2.rate.corrected"], "false as printed"),
    ],
)
def test_a_theorems_row(ids, words):
    run = made_up(*ids)
    assert standing.of_theorem(run["claims"], run).words == words


def test_a_damaged_run_is_refused_and_keeps_its_report(cli, tmp_path):
    run = made_up(RATE) | {"format": 1}
    run["claims"][0]["hypotheses"] = [3]
    (tmp_path / "run.json").write_text(json.dumps(run))
    (tmp_path / "report.pdf").write_text("old")
    assert cli("report", ".").is_refusal("damaged")
    assert (tmp_path / "report.pdf").read_text() == "old"


@pytest.mark.parametrize(("speed", "clock"), [(1, "k"), (4, "t")])
def test_a_trajectory_is_drawn_in_its_own_time_and_units(speed, clock):
    left, right = curves.picture({"curves": [decay(2, size=5, speed=speed)]})["panels"]
    assert (left["x_label"], right["x_label"]) == (clock, clock)
    assert [(side["x"][-1], side["y"][0]) for side in left["series"]] == [(8 / speed, 5)] * 2
    assert right["series"][0]["y"][-1] == pytest.approx(math.exp(-8))


@pytest.mark.parametrize(("rate", "size", "crosses"), [(2, 1, False), (0.5, 1, True), (2, -1, True), (0.5, -1, False)])
def test_a_violation_shows_whatever_the_sign(rate, size, crosses):
    assert curves.crosses({"curves": [decay(rate, size=size)]}) == crosses


@pytest.mark.parametrize(
    ("curve", "names"),
    [
        (decay(2) | {"names": ["r²", "its envelope"]}, ["r²", "its envelope"]),
        (decay(2, label="r² ≤ r₀² exp(−t)"), ["r²", "r₀² exp(−t)"]),
        (decay(2, label="the gap"), ["the gap", "its bound"]),
        (decay(2, label="(1)"), ["what (1) bounds", "its bound"]),
    ],
)
def test_a_trajectorys_curves_are_named(curve, names):
    assert [series["label"] for series in curves.picture({"curves": [curve]})["panels"][0]["series"]] == names


@pytest.mark.parametrize("paper", CURVES)
def test_the_named_curves_belong_to_inequalities_of_their_paper(paper):
    folders = [Path(catalogue.__file__).with_name(name) for name in (paper.replace("-", "_"), "language")]
    code = "".join(path.read_text("utf-8") for folder in folders for path in folder.glob("*.py"))
    assert [label for label in CURVES[paper] if f'"{label}"' not in code] == []


def test_the_next_iterate_has_a_full_plus_in_a_legend():
    series = [{"label": "x⁺", "x": [0], "y": [0], "style": "points"}]
    drawing = ElementTree.fromstring(svg([{"x_label": "", "y_label": "", "series": series, "axes": "linear"}]))
    assert [element.text for element in drawing.iter() if element.get("baseline-shift")] == ["+"]


def test_the_clearest_curves_are_chosen():
    unseen, flat, falling = decay(1) | {"lhs": [None] * 9}, decay(0, 0), decay(2)
    claims = [{"kind": "theorem", "source": "", "curves": [curve]} for curve in (unseen, flat, falling)]
    assert curves.clearest(claims) is claims[2]
    assert curves.clearest(claims[:2]) is None


def test_the_figure_that_stands_alone_needs_no_font(tmp_path):
    run = {"claims": [{"id": "a", "curves": [decay(1.5)]}, {"id": "b", "curves": []}]}
    curves.write_rates(run["claims"], {"a": {"true": 1, "false": 2}}, tmp_path / "rates.svg")
    tags = {element.tag.rpartition("}")[2] for element in ElementTree.parse(tmp_path / "rates.svg").iter()}
    assert "path" in tags
    assert "text" not in tags
    with pytest.raises(ValueError, match="b has no trajectories"):
        curves.write_rates(run["claims"], {"b": {"true": 1}}, tmp_path / "rates.svg")
