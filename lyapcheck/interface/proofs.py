"""Implements the command `certify`."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from generators.numerics.errors import InputError
from generators.source import Source
from lyapcheck import proving
from lyapcheck.interface import inputs
from lyapcheck.interface.inputs import Claims, Place, brought, folders_as_input, printing_here, resumable, written
from lyapcheck.runner.checkpoint import checkpointed
from lyapcheck.runner.job import Job, file_name
from lyapcheck.runner.run import run
from lyapcheck.runner.schedule import Progress
from lyapcheck.runner.tasks import Certify
from lyapcheck.runner.vetting import SOUND, Vet
from lyapcheck.sampling.outcome import cause_of
from lyapcheck.sampling.trial import Trial, parts
from lyapcheck.selection import choose, claim_named
from reports import proofs, worst_plot
from reports.record import Certified, PotentialFailure
from theorems.language.claim import Claim

UNFINISHED = "unfinished-proofs.jsonl"

INSTANCES = Job.instances
"""A claim that stays unproved is tested on this many instances, as `verify` does by default."""


class Certification(Certified):
    """A certification holds what `certify` found for one claim: its proofs and its worst cases."""

    id: str
    proved: bool
    for_all: bool
    """This says whether the proof covers every step or time, regardless of `until`, and every value of each range."""
    potential: str | None
    """This is the potential function that was given or found."""
    failure: PotentialFailure | None
    """This is a state at which an inequality that the potential must satisfy is false."""
    refuted: bool
    """This says whether a counterexample was confirmed, on a worst case or by the checks and search of `verify`."""
    mistake: str | None
    """This says why the claim's code cannot be run, if it cannot."""
    warnings: list[str]
    assumes: list[str]
    """These are the assumptions of the proof, beyond the claim's classes and hypotheses."""
    plot: str | None
    """This names the file in `out` that plots the claim's worst values against a parameter."""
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
) -> list[Certification]:
    """Proves inequalities exactly, and computes worst cases over whole classes of problems.

    `out`, a new or empty folder, gets the file of each proof that was found, with its LaTeX, and a plot of each claim's
    worst values. `resume` finishes what was interrupted there.
    """
    progress = printing_here(progress)
    with brought([*inputs.listed(claims), *(c for c in patterns if isinstance(c, Claim))], timeout=timeout) as job:
        chosen = [claim_named(name, job.known) for name in choose(patterns, job.own_claims, {})]
        folder = resumable(out, resume, UNFINISHED, "certify")
        own = [claim for claim in chosen if claim in job.own_claims]
        mistakes = {claim.id: mistake for claim in own if not claim.is_black_box and (mistake := _mistake(claim))}
        if len(mistakes) == len(chosen):
            raise InputError("\n".join(f"{name} cannot be run: {mistake}" for name, mistake in mistakes.items()))
        sound, was_there = [c for c in chosen if c.id not in mistakes], folder and folder.exists() and not resume
        tasks, vets = [t for c in sound for t in Certify.of(c)], Vet.of([c for c in sound if c in own])
        with written(folder or Path()):
            with checkpointed(job, folder and folder / UNFINISHED, jobs, scheduler, progress) as work:
                found = dict(zip(tasks, work.results(tasks, later=len(vets)), strict=True))
                vetted = dict(zip((vet.claim for vet in vets), work.results(vets), strict=True))
            results = [proving.joined(claim, [found.get(task) for task in Certify.of(claim)]) for claim in chosen]
            records = [_record(c, one, folder, c in own) for c, one in zip(chosen, results, strict=True)]
        for record in records:
            record["warnings"] = list(
                filter(None, [(one := vetted.get(record["id"]) or SOUND)["vacuous"], one["unused"]])
            )
            record["mistake"] = mistakes.get(record["id"])
            if claim_named(record["id"], job.known).is_black_box:
                record["observed"] = one.get("observed")
        expected = {claim.id for claim in own if claim.expected == "holds"}
        _verify([record for record in records if record["id"] in expected], job, jobs, scheduler)
        for record in records:
            record["as_expected"] &= not record["mistake"]
    if folder:
        (folder / UNFINISHED).unlink()
        if not was_there:
            with suppress(OSError):  # it stays if it holds a proof
                folder.rmdir()
    return records


def _mistake(claim: Claim) -> str | None:
    """Returns what a user's claim raises in a real run, where a mistake shows best; or None."""
    for experiment in claim.experiments:
        try:
            trial = Trial(experiment, experiment.draw(Source.seeded("certify", size=2, samples=2)))
            for part in parts(claim) if not trial.unmet(claim) else ():
                trial.judged(claim, part)
        except Exception as error:
            return cause_of(error)
    return None


def _verify(records: list[Certification], job: Job, jobs: int | None, scheduler: str | None) -> None:
    """Runs `verify` on the claims that are neither proved nor refuted, lest a false one pass for merely unproved."""
    undecided = {one["id"]: one for one in records if not (one["proved"] or one["refuted"] or one["mistake"])}
    if not undecided:
        return
    with tempfile.TemporaryDirectory() as folder:
        job = replace(job, ids=list(undecided), instances=INSTANCES, illustrated=False)
        checked = run(job, Path(folder), jobs=jobs, scheduler=scheduler, report=False)["claims"]
    for claim in checked:
        record = undecided[claim["id"]]
        record["mistake"] = claim.get("mistake")
        if "observed" in claim and claim["errors"] and claim["verdict"] != "refuted":
            record["mistake"] = claim["reason"]
        if claim["verdict"] == "refuted":
            record["refuted"], record["as_expected"] = True, False
            more = [one["reason"] for one in record["general"] if one["potential"] and one["reason"]]
            record["proof"] = record["proof"] and record["proof"] | {"reason": "; ".join(["it is false", *more[:1]])}


def _plot(claim: Claim, result: Certified, folder: Path) -> str | None:
    if not (panel := worst_plot.panel(result["cases"])):
        return None
    from reports.panels import save  # Matplotlib is slow to import

    (path := folder / "plots" / f"{file_name(claim.id)}.png").parent.mkdir(exist_ok=True)
    save([panel], path)
    return str(path.resolve())


def _record(claim: Claim, result: Certified, folder: Path | None, is_users: bool) -> Certification:
    if folder:
        proofs.write(claim.id, file_name(claim.id), result, folder)
    for case in (*result["cases"], *result["general"]):
        case["file"] = case["file"] and str(Path(folder or "", case["file"]).resolve())
    is_proved = bool(result["proof"] and result["proof"]["proved"])
    is_false = any(case["violated"] for case in result["cases"])
    is_broken = bool(result["proof"] and not is_proved and not is_users)
    is_unexpected = is_proved if claim.expected == "refuted" else is_false or is_broken
    return Certification(
        id=claim.id,
        proved=is_proved,
        for_all=bool(result["proof"] and result["proof"].get("for_all")),
        potential="; ".join(dict.fromkeys(filter(None, (one["potential"] for one in result["general"])))) or None,
        failure=next(filter(None, (one["failure"] for one in result["general"])), None),
        refuted=is_false,
        mistake=None,
        warnings=[],
        assumes=result["proof"].get("assumes", []) if result["proof"] else [],
        plot=_plot(claim, result, folder) if folder else None,
        as_expected=not is_unexpected,
        **result,
    )
