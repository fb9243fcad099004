"""Runs claims as tests: it checks many in one run, and writes one report from several runs."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from generators.numerics.errors import InputError
from lyapcheck.interface.runs import verify
from lyapcheck.runner.descriptions import claim_record, paper_records
from lyapcheck.runner.job import Job, file_name, versions
from lyapcheck.runner.pool import PoolError
from lyapcheck.runner.run import recorded
from lyapcheck.sampling.verdict import Tally
from lyapcheck.wording import failure
from reports.folder import atomically
from reports.record import Checked, Run, unattacked
from theorems import catalogue
from theorems.language.claim import Claim


class Verified(NamedTuple):
    record: Checked | None
    failure: str | None
    piece: str | None = None
    """This is the record of a run of this claim alone, with its witness, as JSON for the report."""


def verify_each(claims: Sequence[Claim], seed: int, instances: int, is_reported: bool) -> dict[Claim, Verified]:
    """Checks claims in one run, and returns a result for each.

    The run folder is kept only if a verdict is unexpected, since the failure names its witness.
    """
    folder, own = Path(tempfile.mkdtemp(prefix="lyapcheck-")), [c for c in claims if c not in catalogue.claims()]
    try:
        run = verify(*claims, claims=own, seed=seed, instances=instances, out=folder, report=False, figures=is_reported)
    except (InputError, PoolError) as error:
        shutil.rmtree(folder)
        if len(claims) == 1:
            piece = json.dumps([_unchecked(claims[0], str(error), seed, instances), None]) if is_reported else None
            return {claims[0]: Verified(None, f"Error: {error}", piece)}
        return {claim: verify_each([claim], seed, instances, is_reported)[claim] for claim in claims}
    assert run.record
    verified = {}
    for claim in claims:
        (record,) = (one for one in run.claims if one["id"] == claim.id)
        for case in record["cases"]:  # their folder is not kept
            case["file"] = None
        witness = record["witness"] and (folder / record["witness"]).read_text("utf-8")
        piece = json.dumps([run.record | {"claims": [record]}, witness]) if is_reported else None
        verified[claim] = Verified(
            record, None if record["as_expected"] else failure(record, run.record, folder), piece
        )
    if run.ok:
        shutil.rmtree(folder)
    return verified


def _unchecked(claim: Claim, reason: str, seed: int, instances: int) -> Run:
    """Returns the record of a run in which a claim could not be checked at all, so that the report still has it."""
    record: Checked = {
        **claim_record(claim),
        **Tally(claim).figures(),
        "general": [],
        "verdict": "inconclusive",
        "as_expected": False,
        "reason": reason,
        "witness": None,
        "observed": None,
        "test": None,
        "failing": None,
        "counterexample": None,
        "warnings": [],
        "code": [],
        "repeat": "pytest",
        "attack": unattacked("it could not be run"),
        "picture": None,
        "cases": [],
        "proof": None,
        "worst_case": None,
    }
    return recorded(Job([str(claim.id)], seed, max(instances, 1)), versions(), [record], [], [])


def write_report(pieces: Mapping[str, str], path: Path) -> None:
    """Writes one PDF from the records of single claims, which are keyed by their tests' names.

    The witnesses go in a folder beside it.

    Claims that share an id are shown under their tests' names.
    """
    from reports.pdf.typeset import write_pdf

    loaded = {test: json.loads(piece) for test, piece in pieces.items()}
    counts = Counter(run["claims"][0]["id"] for run, _ in loaded.values())
    runs: list[Run] = [run for run, _ in loaded.values()]
    for test, (run, witness) in loaded.items():
        if counts[(claim := run["claims"][0])["id"]] > 1 and not claim["paper"]:
            claim["id"] = test
        if witness:
            place = claim["witness"] = f"{path.stem}-witnesses/{file_name(claim['id'])}.json"
            (path.parent / place).parent.mkdir(exist_ok=True)
            with atomically(path.parent / place) as file:
                file.write(witness)
    order = {claim.id: place for place, claim in enumerate(catalogue.claims())}
    claims = list({claim["id"]: claim for run in runs for claim in run["claims"]}.values())
    claims.sort(key=lambda claim: (order.get(claim["id"], len(order)), claim["id"]))
    names = {name for claim in claims for name in claim["experiments"]}
    pictures = {(p["key"], s["name"]): s["picture"] for run in runs for p in run["papers"] for s in p["sections"]}
    experiments = {e["name"]: e for run in runs for e in run["experiments"] if e["name"] in names}
    files = dict.fromkeys(word for run in runs for word in run["settings"]["options"] if word != "--claims")
    whole = runs[0] | {"claims": claims, "experiments": list(experiments.values())}
    whole["papers"] = paper_records([claim["id"] for claim in claims], pictures)
    whole["settings"]["options"] = [word for name in files for word in ("--claims", name)]
    write_pdf(whole, path.parent, path.name)
