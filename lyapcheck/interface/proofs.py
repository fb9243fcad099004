"""The command `certify`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from generators.numerics.errors import InputError
from generators.source import Source
from lyapcheck import proving
from lyapcheck.interface import inputs
from lyapcheck.interface.inputs import Claims, Place, brought, folders_as_input, printing_here, resumable, written
from lyapcheck.judging.outcome import cause_of
from lyapcheck.judging.trial import Trial, parts
from lyapcheck.running.job import file_name
from lyapcheck.running.kept import kept
from lyapcheck.running.schedule import Progress
from lyapcheck.running.tasks import Certify
from lyapcheck.selection import choose, claim_named
from reports import proofs
from reports.record import Certified
from theorems.language.claim import Claim

UNFINISHED = "unfinished-proofs.jsonl"


class Certificate(Certified):
    id: str
    proved: bool
    as_expected: bool


@folders_as_input()
def certify(
    *patterns: str | Claim,
    claims: Claims = (),
    out: Place | None = None,
    timeout: float = 10.0,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    progress: Progress = lambda done, total: None,
) -> list[Certificate]:
    """Proves inequalities exactly, and computes worst cases over whole classes of problems.

    `out`, a new or empty folder, gets the file of each proof that was found, and its LaTeX. `resume` finishes what was
    interrupted there.
    """
    progress = printing_here(progress)
    with brought([*inputs.listed(claims), *(c for c in patterns if isinstance(c, Claim))], timeout=timeout) as job:
        chosen = [claim_named(name, job.known) for name in choose(patterns, job.own_claims, {})]
        folder = resumable(out, resume, UNFINISHED, "certify")
        for claim in chosen:
            if claim in job.own_claims:
                _try(claim)
        was_there, tasks = folder and folder.exists() and not resume, [t for c in chosen for t in Certify.of(c)]
        with written(folder or Path()), kept(job, folder and folder / UNFINISHED, jobs, scheduler, progress) as work:
            found = dict(zip(tasks, work.results(tasks), strict=True))
            results = [proving.joined(claim, [found[task] for task in Certify.of(claim)]) for claim in chosen]
            records = [_record(c, one, folder, c in job.own_claims) for c, one in zip(chosen, results, strict=True)]
    if folder:
        (folder / UNFINISHED).unlink()
        if not was_there:
            with suppress(OSError):  # it stays if it holds a proof
                folder.rmdir()
    return records


def _try(claim: Claim) -> None:
    """A mistake shows best in a real run, so a user's claim gets one first."""
    for experiment in claim.experiments:
        try:
            trial = Trial(experiment, experiment.draw(Source.seeded("certify", size=2, samples=2)))
            for part in parts(claim) if not trial.unmet(claim) else ():
                trial.judged(claim, part)
        except Exception as error:
            raise InputError(f"{claim.id} cannot be run: {cause_of(error)}") from None


def _record(claim: Claim, result: Certified, folder: Path | None, is_users: bool) -> Certificate:
    proofs.write(claim.id, file_name(claim.id), result["cases"] if folder else [], folder or Path())
    for case in result["cases"]:
        case["file"] = case["file"] and str(Path(folder or "", case["file"]).resolve())
    is_proved = bool(result["proof"] and result["proof"]["proved"])
    is_false = any(case["violated"] for case in result["cases"])
    is_broken = bool(result["proof"] and not is_proved and not is_users)
    is_unexpected = is_proved if claim.expected == "refuted" else is_false or is_broken
    return Certificate(id=claim.id, proved=is_proved, as_expected=not is_unexpected, **result)
