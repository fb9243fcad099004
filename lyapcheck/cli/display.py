"""Prints each command's result, in words and as JSON."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, astuple
from pathlib import Path

from lyapcheck.cli.output import Output, complain, number
from lyapcheck.interface.claims import Shown
from lyapcheck.interface.runs import Run
from lyapcheck.interface.witnesses import Replay, Search
from lyapcheck.problems.files import Game
from lyapcheck.problems.statement import Statement
from lyapcheck.selection import experiments_of, method_named
from lyapcheck.solving import Result
from lyapcheck.wording import counterexample, plain, replay_command, statement
from reports import standing
from reports.compare import RunDiff
from reports.folder import REPORT
from reports.record import Checked, Description
from theorems import catalogue

_BULKY = ("curves", "worst_case", "cases", "general", "picture", "code")  # for the report's figures; run.json has them
_SHOWN_CHANGES = 30
_NARROW = 50  # claims; each paper has fewer
_ATTACKS = {"class": "class", "class and search": "both", "search": "search", "none": ""}


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def run(output: Output, result: Run, folder: Path, *, every_claim: bool) -> None:
    claims, record = result.claims, result.record
    assert record

    def remark(claim: Checked) -> str:
        if claim["as_expected"] and claim["reason"]:
            return plain(claim["reason"])
        return "UNEXPECTED" if not claim["as_expected"] else "as expected" if claim["verdict"] == "refuted" else ""

    def row(c: Checked) -> tuple[object, ...]:
        counts, attack = (c["instances"], c["undecided"] or "", c["checks"]), _ATTACKS[c["attack"]["how"]]
        return c["id"], *counts, number(c["tightness"]), attack, c["verdict"], remark(c)

    if problem := record["problem"]:
        output.say(f"Problem: {problem['name']}", *_indented(problem["description"]), "")
    theorems = [] if every_claim or len(claims) <= _NARROW else standing.theorems(record)
    if theorems:
        rows = [
            (t.paper["key"], t.section["name"], plain(t.section["title"]), t.standing.words, t.proof) for t in theorems
        ]
        output.table(("paper", "theorem", "subject", "verdict", "proof"), rows)
        output.say(f"--table lists all {len(claims)} claims.")
    if shown := [
        c for c in claims if not (theorems and c["paper"] and c["as_expected"] and c["verdict"] != "inconclusive")
    ]:
        output.say(*[""] * bool(theorems))
        head = ("claim", "instances", "undecided", "checks", "tightness", "attack", "verdict", "")
        output.table(head, list(map(row, shown)))
    for claim in (c for c in claims if not c["paper"] and c["as_expected"]):
        if found := claim["counterexample"]:
            output.say("", f"{claim['id']} is refuted:", *_indented(counterexample(found)))
    for claim in (c for c in claims if not c["paper"] and c["attack"]["reason"] and c["verdict"] == "holds"):
        output.say(f"{claim['id']}: {standing.of_attack(claim['attack'])}.")
    for claim in claims:
        for warning in claim.get("warnings", ()):
            output.say(f"Warning: {claim['id']}: {warning}.")
    for failure in result.failures:
        output.say("", failure)
    counts = ", ".join(f"{verdict} {count}" for verdict, count in Counter(c["verdict"] for c in claims).items())
    applies = any(claim["verdict"] != "not-applicable" for claim in claims)
    outcome = "All as expected." if applies else "None of them applies to this problem, so nothing was shown."
    output.say("", f"Verdicts: {counts}. " + (outcome if result.ok else f"Unexpected: {len(result.failures)}."))
    if errata := standing.of_errata(record):
        output.say(f"In the papers, {errata}. Misprints and controls are not counted.")
    output.say(f"Report: {folder / REPORT}" if (folder / REPORT).exists() else f"Run folder: {folder}")
    brief = [
        {k: v for k, v in c.items() if k not in _BULKY}
        | {"counterexample": (found := c["counterexample"]) and {k: v for k, v in found.items() if k not in _BULKY}}
        | {"witness": c["witness"] and str(folder.resolve() / c["witness"])}
        for c in claims
    ]
    about = {name: value for name, value in record.items() if name in ("format", "settings", "versions", "problem")}
    output.document({**about, "folder": str(folder.resolve()), "claims": brief})


def listing(output: Output, claims: list[Description]) -> None:
    if not output.as_json:
        output.table(
            ("id", "kind", "expected", "source"), [(c["id"], c["kind"], c["expected"], c["source"]) for c in claims]
        )
    output.document({"claims": claims})


def _hypotheses(claim: Description) -> str:
    own = [text for text in claim["hypotheses"] if text not in claim["assumptions"]]
    return f"Hypotheses: {plain('; '.join(own)) or ('the standing ones' if claim['assumptions'] else 'none')}"


def claim(output: Output, shown: Shown) -> None:
    lines = [f"{shown['id']} ({shown['kind']}, expected verdict: {shown['expected']})"]
    for paper in (paper for paper in catalogue.papers() if paper.key == shown["paper"]):
        lines += [f"Source: {paper.authors}, {paper.title}: {shown['source']}", f"Notation: {plain(paper.notation)}"]
        lines += [f"Method {m.name}: {plain(text)}" for m, text in paper.methods.items() if m.name in shown["methods"]]
        lines += [f"Standing assumption ({a.source}): {plain(a.marked)}" for a in paper.assumptions]
        lines += [f"Our reading of the paper: {plain(reading)}" for reading in paper.readings]
    lines += ["", _hypotheses(shown), f"Statement: {statement(shown)}"]
    lines += [f"Without the standing assumption: {plain(text)}" for text in shown["waives"]]
    lines += [f"Our reading: {plain(shown['reading'])}"] if shown["reading"] else []
    experiments = [e for e in experiments_of(catalogue.claims()) if e.name in shown["experiments"]]
    lines += [f"Checked on: {plain(e.about)}" for e in experiments if e.about]
    lines += [f"A trajectory can refute it only where: {plain(shown['subfamily'])}"] if shown["subfamily"] else []
    if erratum := shown["erratum"]:
        cause = f", with the same cause as {erratum['same_as']}" if erratum["same_as"] else ""
        lines += ["", f"{erratum['fault'].capitalize()}{cause}: {plain(erratum['why'])}"]
    if found := shown["counterexample"]:
        command = replay_command(Path(found["witness"]), ())
        lines += ["", "Counterexample:", *_indented([*counterexample(found), f"Replay: {command}"])]
    if twin := shown["correction"]:
        lines += [
            "",
            f"{'Corrected' if erratum else 'What holds'} ({twin['id']}): {statement(twin)}",
            _hypotheses(twin),
        ]
    if not output.as_json:
        output.say(*lines)
    output.document({"claims": [shown]})


def comparison(output: Output, compared: RunDiff) -> None:
    changes = compared.changes
    output.table(("method", "evaluations, old", "new"), [astuple(count) for count in compared.evaluations])
    output.say("")
    rows = [
        (
            change.what,
            change.method or "",
            change.claim or f"instance {change.instance} of {change.experiment}",
            number(change.size),
            *(f"{side:.10g}" if isinstance(side, float) else side or "" for side in (change.old, change.new)),
        )
        for change in changes
    ]
    # Verdicts come first and have no size, so the cut counts only from the first change that has one.
    shown = sum(change.size is None for change in changes) + _SHOWN_CHANGES
    if changes:
        output.table(("change", "method", "where", "relative size", "old", "new"), rows[:shown])
        output.say("", f"Changes: {len(changes)}." + (" --json lists them all." if len(rows) > shown else ""))
    else:
        output.say("No changes.")
    output.document(asdict(compared))


def search(output: Output, result: Search) -> None:
    if found := result.counterexample:
        lines = [*counterexample(found), f"Replay: {result.command}"]
        output.say(f"{result.id} is refuted in dimension {found['dimension']}:", *_indented(lines))
    else:
        output.say(f"No counterexample to {result.id} in {result.instances} instances.")
        if result.tightness is not None:
            output.say(f"The closest had tightness {number(result.tightness)}, where 1 is sharp.")
        output.say(f"{standing.of_attack(result.attack)}.")
        if result.unconfirmed:
            output.say("Some violations in floating point were not confirmed.")
        if result.failure:
            output.say(f"Some instances could not be checked: {result.failure}")
    head = {"id": result.id, "found": result.found, "witness": result.witness and str(result.witness.resolve())}
    facts = {"instances": result.instances, "tightness": result.tightness, "unconfirmed": result.unconfirmed}
    output.document({**head, "dimension": None, **(found or {}), **facts, "attack": result.attack})


def replay(output: Output, result: Replay) -> None:
    found = result.counterexample
    outcome = "violated" if result.confirmed else "not refuted" if found["unmet"] else "not violated"
    output.say(f"{result.id} is {outcome}:", *_indented(counterexample(found)))
    if result.lacks_method:
        output.say("This witness was found against a user's function. Add the same --method to replay it on that.")
    output.say(*(f"Written: {path}" for path in result.exported))
    output.document({"id": result.id, **found, "exported": [str(path.resolve()) for path in result.exported]})


def solution(output: Output, problem: Statement, result: Result) -> None:
    for warning in result.warnings:
        complain(f"Warning: {warning}.")
    settings = ", ".join(f"{k} = {v if isinstance(v, str) else format(v, '.6g')}" for k, v in result.parameters.items())
    output.say(*(f"Note: {note}" for note in result.notes), f"Method: {result.method}, with {settings}", "")
    file, is_game = problem.file, isinstance(problem.file, Game)
    if isinstance(file, Game):
        players = zip(("row", "column"), (file.row_labels, file.column_labels), file.payoffs.shape, strict=True)
        names = [f"{player} {label}" for player, labels, size in players for label in labels or range(1, size + 1)]
    else:
        names = list(file.variable_names if file else ()) or [f"x[{i}]" for i in range(len(result.x))]
    rows = [(name, f"{value + 0:.10g}") for name, value in zip(names, result.x, strict=True)]
    output.table(("strategy", "probability") if is_game else ("variable", "value"), rows)
    when = f"step {result.time:.0f}" if method_named(result.method).discrete else f"t = {result.time:.6g}"
    endings = {"converged": f"Converged at {when}.", "reached": f"Stopped at {when}, as asked."}
    output.say(
        "",
        *([] if result.objective is None else [f"{'Value' if is_game else 'Objective'}: {result.objective:.12g}"]),
        f"Residual: {number(result.residual) or 'undefined'}",
        *([] if result.error is None else [f"Accuracy: {number(result.error)}"]),
        endings.get(result.status, f"Not converged at {when}: {result.reason}."),
    )
    output.document(asdict(result))
