"""Runs a job, and writes its run folder."""

from __future__ import annotations

import datetime
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from importlib import import_module
from pathlib import Path
from typing import Any

from generators.numerics import tolerance
from lyapcheck import proving
from lyapcheck.probing.stored import write_test
from lyapcheck.runner import pool
from lyapcheck.runner.descriptions import claim_record, paper_records
from lyapcheck.runner.job import Job, file_name
from lyapcheck.runner.listing import listing
from lyapcheck.runner.schedule import Progress, TaskSchedule
from lyapcheck.runner.tasks import ADVERSARY, Certify, Check, Compare, Examined, Illustrate
from lyapcheck.runner.vetting import SOUND, Vet
from lyapcheck.sampling.verdict import CUT_FRACTION, INFORMATIVE_FRACTION
from reports import folder as layout
from reports import proofs
from reports.folder import FolderError, Journal, atomically, line
from reports.pdf.typeset import write_pdf
from reports.record import Checked, Experiment, Paper, Run, Started
from reports.standing import command_line
from reports.table import write_checks
from theorems import catalogue
from theorems.language.claim import Claim


def run(
    job: Job,
    folder: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    report: bool = True,
    progress: Progress = lambda done, total: None,
) -> Run:
    """Runs a job into `folder`, and returns the record that it wrote to run.json."""
    with ExitStack() as stack:
        start = stack.enter_context(pool.connected(scheduler, jobs))
        if resume:
            _refuse_other_settings(job, folder)
        stack.enter_context(layout.reserved(folder, resume=resume))
        if resume and (folder / layout.RUN).exists():
            return layout.read_run(folder)
        started = start(job)
        with atomically(folder / layout.SETTINGS) as file:
            json.dump(Started(format=layout.FORMAT, settings=job.settings(), code=job.code()), file, indent=1)
        journal = stack.enter_context(closing(Journal(folder)))
        with started as workers:
            with ThreadPoolExecutor(1) as meanwhile:
                if report:  # Matplotlib takes as long to import as a short run takes
                    meanwhile.submit(import_module, f"{layout.__package__}.panels")
                schedule = TaskSchedule(job, journal, workers, progress)
                schedule.run()
            record = _publish(schedule, folder, report=report)
        journal.close()
        (folder / layout.JOURNAL).unlink()
    return record


def _refuse_other_settings(job: Job, folder: Path) -> None:
    before = layout.read_settings(folder)
    for name, given in job.settings().items():
        if (first := dict(before["settings"]).get(name)) != given:
            detail = "another selection of claims" if name == "claims" else f"{name} {first}, not {given}"
            raise FolderError(f"cannot resume {folder} with other settings: it was started with {detail}")
    then, now = before["code"], job.code()
    if changed := [name for name in now | then if then.get(name) != now.get(name)]:
        raise FolderError(f"cannot resume {folder}: the code has changed since it began ({', '.join(changed)})")


def _publish(schedule: TaskSchedule, folder: Path, *, report: bool) -> Run:
    job = schedule.job
    methods = {name: e.method.name if e.method else None for name, e in job.experiments.items()}

    def examined() -> Iterator[tuple[dict[str, object], Examined, str | None]]:
        for name, count in schedule.counts.items():
            for index in range(count):
                yield {"experiment": name, "instance": index}, schedule.result(Check(name, index)), methods[name]

    with atomically(folder / layout.CHECKS) as file:
        write_checks(file, (key | row for key, one, _ in examined() for row in _rows(one)))
    with atomically(folder / layout.SAMPLES) as file:
        file.writelines(line({**key, "method": method, **one["behaviour"]}) for key, one, method in examined())
    if job.store:
        with atomically(folder / layout.INSTANCES) as file:
            file.writelines(line(key | {"numbers": one["instance"]}) for key, one, _ in examined())
            for name, found in schedule.by_adversary.items():
                if found:
                    file.write(line({"experiment": name, "instance": ADVERSARY, "numbers": json.loads(found["text"])}))
    sections = [(paper.key, section.name) for paper in catalogue.papers() for section in paper.sections]
    record = recorded(
        job,
        schedule.pool.versions(),
        [_conclusion(schedule, claim, folder) for claim in job.claims],
        paper_records(job.ids, {key: schedule.result_if_any(Illustrate(*key)) for key in sections}),
        [
            Experiment(name=name, method=methods[name], about=e.about, instances=schedule.counts[name])
            for name, e in job.experiments.items()
        ],
    )
    if report:
        write_pdf(record, folder)
    with atomically(folder / layout.RUN) as file:
        file.write(line(record))
    return record


def recorded(
    job: Job, versions: dict[str, str], claims: list[Checked], papers: list[Paper], experiments: list[Experiment]
) -> Run:
    """Returns the record of a run that has just finished."""
    return Run(
        format=layout.FORMAT,
        finished=datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        settings=job.settings(),
        versions=versions,
        tolerances=layout.plain({k.lower(): v for k, v in vars(tolerance).items() if k.isupper()})
        | {"informative_share": INFORMATIVE_FRACTION, "cut_share": CUT_FRACTION},
        problem={"name": job.problem.problem.name, "description": job.problem.description} if job.problem else None,
        claims=claims,
        papers=papers,
        experiments=experiments,
    )


def _rows(examined: Examined) -> Iterator[dict[str, object]]:
    for claim, outcome in examined["claims"].items():
        about = {"claim": claim, "dimension": examined["dimension"]}
        for found in outcome["findings"]:
            yield {**about, **found, "status": "violated" if found["violated"] else "checked"}
        if outcome["status"] != "checked":
            yield {**about, "status": outcome["status"], "reason": outcome["reason"]}


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    with atomically(path) as file:
        file.write(text)


def _conclusion(schedule: TaskSchedule, claim: Claim, folder: Path) -> Checked:
    job, tally, refuted = schedule.job, schedule.tallies[claim.id], schedule.refuted[claim.id]
    verdict, reason = tally.verdict(refuted["counterexample"] if refuted else None, users_problem=bool(job.problem))
    doubt = job.problem.doubt(claim) if job.problem and tally.counts["violated"] else None
    if obstacle := job.why_not(claim):
        verdict, reason = "not-applicable", f"it needs this: {obstacle}"
    elif doubt:
        verdict, reason = "inconclusive", doubt
    certified = proving.joined(claim, [schedule.result_if_any(task) for task in Certify.of(claim)])
    vetted = schedule.result_if_any(Vet(claim.id)) or SOUND
    if vetted["differs"] and (verdict == "refuted" or tally.counts["violated"]):
        verdict, reason = (
            "inconclusive",
            f"a run violates it, but no witness can repeat that, since {vetted['differs']}",
        )
    elif verdict == "inconclusive" and tally.lacks_evidence and certified["cases"]:
        if vetted["vacuous"]:
            reason = vetted["vacuous"]
        elif certified["proof"] and certified["proof"]["proved"]:
            verdict, reason = "holds", f"it is proved, though no check by experiment had this: {tally.shortfall}"
    if verdict == "refuted" and certified["proof"] and certified["proof"]["proved"] and not job.problem:
        certified["proof"] |= {
            "proved": False,
            "whole": False,
            "for_all": False,
            "reason": "a confirmed counterexample contradicts its proof",
        }
    witness = counterexample = failing = None
    if refuted and verdict == "refuted":
        witness, counterexample = f"witnesses/{file_name(claim.id)}.json", refuted["counterexample"]
        _write(folder / witness, refuted["text"])
    elif claim.id in schedule.failing:
        _write(folder / (failing := f"witnesses/{file_name(claim.id)}-failing.json"), schedule.failing[claim.id])
    black_box: dict[str, Any] = {}
    if claim.is_black_box:
        test = write_test(folder / problem, job.options) if (problem := witness or failing) else None
        black_box = {"observed": vetted.get("observed"), "failing": failing, "test": test and f"witnesses/{test.name}"}
    proofs.write(claim.id, file_name(claim.id), certified, folder)
    for proof in (
        certified["general"] if not certified["cases"] else ()
    ):  # a paper's proofs are long, and their own files hold them
        proof["written"] = []
    # A false statement need not fail on a user's own problem.
    is_excused = bool(job.problem and (doubt or claim.expected == "refuted" or verdict == "not-applicable"))
    settings = ["--seed", str(job.seed), "--instances", str(job.instances)]
    settings += ["--dimension", str(job.dimension)] if job.dimension else []
    return {
        **claim_record(claim),
        "verdict": verdict,
        "as_expected": verdict == claim.expected or is_excused,
        "reason": reason,
        "warnings": list(filter(None, [vetted["vacuous"], vetted["unused"], vetted["differs"]])),
        "witness": witness,
        "counterexample": counterexample,
        "repeat": command_line(["lyapcheck", "verify", claim.id, *settings, *job.options]),
        "attack": schedule.attacks[claim.id],
        "code": listing(
            *filter(None, [job.subject(e).function(e) for e in claim.experiments]), claim in job.own_claims and claim
        ),
        "picture": schedule.result_if_any(Compare(claim.id)),
        **certified,
        **black_box,  # type: ignore[typeddict-item]
        **tally.figures(),
    }
