"""Formats proofs and worst cases as text and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lyapcheck.cli.output import Output, number
from lyapcheck.interface.proofs import Certification
from lyapcheck.interface.witnesses import CheckedProof
from lyapcheck.wording import replay_command
from reports import proofs
from reports.standing import command_line, of_observed

_FEW = 10  # of more claims, what they take on trust is listed once
_LONGEST_SHOWN = 60  # lines of a proof


def show(output: Output, records: list[Certification], options: Sequence[str]) -> None:
    rows = [_row(record) for record in records if record["proof"] or record["refuted"] or record["mistake"]]
    if rows:
        output.table(("claim", "", "inequalities"), rows)
    for record in records:
        if worst := record["worst_case"]:
            kind = "the sharp" if worst["sharp"] else "a bound on the"
            output.say("", f"{record['id']}: {kind} worst case, for L = 1")
            output.table(list(worst["rows"][0]), [[number(value) for value in row.values()] for row in worst["rows"]])
        reasons = {case["reason"] for case in record["cases"]} - {record["proof"] and record["proof"]["reason"]}
        is_traced = any(case["worst"] is not None or case["written"] for case in record["cases"])
        if is_traced or (reasons and not record["general"]):
            output.say("", f"{record['id']}: {proofs.heading(record['cases'])}")
            table = [proofs.HEAD, *map(proofs.row, record["cases"])]
            head, *body = [[*row[:3], row[4]] for row in table] if "observed" in record else table
            output.table(head, body)
            _further_values(output, record)
        if observed := of_observed(record.get("observed")):
            output.say("", f"{record['id']}:", *(f"  {line}" for line in observed))
        if record["plot"]:
            output.say(f"Plot: {record['plot']}")
        _written(output, record, options)
        if record["refuted"]:
            command = command_line(["lyapcheck", "verify", record["id"], *options])
            output.say(f"{record['id']} is false. For the counterexample, run: {command}")
        for text in record["assumes"] if len(records) <= _FEW or record["cases"] else ():
            output.say(f"{record['id']} takes on trust that {text}.")
        for warning in record["warnings"]:
            output.say(f"Warning: {record['id']}: {warning}.")
    if trusted := dict.fromkeys(
        t for one in records if len(records) > _FEW and not one["cases"] for t in one["assumes"]
    ):
        output.say(
            "", "Each proof's `assumes` says which of these it takes on trust:", *(f"  {text}" for text in trusted)
        )
    count = f"Proved: {sum(record['proved'] for record in records)} of {len(records)} claims."
    if partly := sum(bool(record["proof"] and record["proved"] and not record["proof"]["whole"]) for record in records):
        count += f" Of those, {partly} only in part: the rest of what they say is sampled."
    elif not all(record["proof"] or record["mistake"] for record in records):
        count += " A claim needs the short form, or a certificate."
    output.say("", "A black box gets no proof." if all("observed" in one for one in records) else count)
    output.document({"claims": records})


def _further_values(output: Output, record: Certification) -> None:
    """Shows a table of every `lc.worst`, if the claim has several."""
    labels = list(dict.fromkeys(label for case in record["cases"] for label in case.get("values", ())))
    if labels[1:]:
        rows = [
            [proofs.row(case)[0], *(number(case.get("values", {}).get(one)) for one in labels)]
            for case in record["cases"]
        ]
        output.table(["parameters", *labels], rows)


def _row(record: Certification) -> tuple[str, str, str]:
    if record["mistake"]:
        return record["id"], "UNEXPECTED", "it cannot be run"
    proof, standing = record["proof"], "observed" if "observed" in record else "not proved"
    if proof and record["proved"]:
        standing = "proved for all" if record["for_all"] else "proved" if proof["whole"] else "proved in part"
    reason = proof["reason"] or "; ".join(proof["inequalities"]) if proof else "it is false"
    return record["id"], standing if record["as_expected"] else "UNEXPECTED", reason


def _written(output: Output, record: Certification, options: Sequence[str]) -> None:
    """Shows a user's first proof, and where the files are."""
    general = record["general"] if record["for_all"] else []
    if reason := record["proved"] and next((one["reason"] for one in record["general"] if one["reason"]), None):
        output.say("", f"{record['id']} is proved only up to `until`: {reason}.")
    if first := next((one for one in (*general, *record["cases"]) if one["written"] and record["cases"]), None):
        lines = [line for proof in first["written"] for line in proofs.lines(proof)]
        if first["file"] and len(lines) > _LONGEST_SHOWN:
            lines = [proof["title"] for proof in first["written"]] + [f"Its {len(lines)} lines are in the files below."]
        output.say("", f"{record['id']}:", *lines)
        if first["file"]:
            output.say("", f"Every proof, with its LaTeX: {Path(first['file']).parent}")
            output.say(f"Check this one: {replay_command(Path(first['file']), options)}")


def checked(output: Output, result: CheckedProof) -> None:
    if result.fault:
        output.say(f"The proof of {result.id} is rejected: {result.fault}.")
    else:
        output.say(f"The proof of {result.id} checks, in fractions.", *(f"  {line}" for line in result.statement))
        output.say(*(line for proof in result.written for line in ["", *proofs.lines(proof)]))
    factor = None if result.factor is None else str(result.factor)
    facts = {"fault": result.fault, "parameters": result.parameters, "factor": factor, "written": result.written}
    output.document(
        {
            "id": result.id,
            "confirmed": result.confirmed,
            **facts,
            "statement": result.statement,
            "assumes": result.assumes,
        }
    )
