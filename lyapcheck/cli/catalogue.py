"""The `list` and `show` commands."""

from __future__ import annotations

from lyapcheck import witness
from lyapcheck.cli.options import Brought, Claims, Id, Json, Patterns
from lyapcheck.cli.output import Output
from lyapcheck.records import claim_record
from lyapcheck.selection import claim_named, select
from lyapcheck.wording import counterexample, plain, replay_command, statement
from reports.folder import Record
from theorems import catalogue


def list_claims(patterns: Patterns = None, claims: Claims = None, json: Json = False) -> None:
    """List the claims."""
    records = [claim_record(claim) for claim in select(Brought.load(claims).claims, patterns or ())]
    columns, output = ("id", "kind", "expected", "source"), Output(json)
    if not json:
        output.table(columns, [[record[column] for column in columns] for record in records])
    output.document({"claims": records})


def show(name: Id, claims: Claims = None, json: Json = False) -> None:
    """Show a claim's source, hypotheses and statement; and, if it is false, its witness and correction."""
    known = Brought.load(claims).claims
    claim = claim_named(name, known)
    record: Record = claim_record(claim) | {"counterexample": None, "correction": None}
    lines = [f"{claim.id} ({claim.kind}, expected verdict: {claim.expected})"]
    for paper in (paper for paper in catalogue.papers() if paper.key == record["paper"]):
        lines += [f"Source: {paper.authors}, {paper.title}: {claim.source}", f"Notation: {plain(paper.notation)}"]
        lines += [f"Method {m.name}: {plain(text)}" for m, text in paper.methods.items() if m.name in record["methods"]]
    lines += ["", f"Hypotheses: {plain('; '.join(record['hypotheses'])) or 'none'}", f"Statement: {statement(record)}"]
    lines += [f"Checked on: {plain(e.about)}" for e in claim.experiments if e.about]
    lines += [f"Convergence is decided where: {plain(claim.subfamily.text)}"] if claim.subfamily else []
    lines += ["", f"False as printed ({claim.erratum.fault}): {plain(claim.erratum.why)}"] if claim.erratum else []
    if record["paper"] and (path := catalogue.stored_witness(claim)).exists():
        found, confirmation = witness.replay(path, known)
        record["counterexample"] = found.record(confirmation) | {"witness": str(path)}
        details = [*counterexample(record["counterexample"]), f"Replay: {replay_command(path, ())}"]
        lines += ["", "Counterexample:", *(f"  {detail}" for detail in details)]
    for twin in (claim_record(c) for c in known if c.id == f"{claim.id}.corrected"):
        record["correction"] = twin
        lines += [
            "",
            f"Corrected ({twin['id']}): {statement(twin)}",
            f"Hypotheses: {plain('; '.join(twin['hypotheses']))}",
        ]
    output = Output(json)
    if not json:
        output.say(*lines)
    output.document({"claims": [record]})
