"""Runs tasks for the commands that write no run folder, and saves their results so that they can resume."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from generators.numerics.errors import InputError
from lyapcheck.runner import pool
from lyapcheck.runner.job import Job
from lyapcheck.runner.pool import Pool, PoolError
from lyapcheck.runner.schedule import Progress
from lyapcheck.runner.tasks import Task
from lyapcheck.runner.worker import Parcel
from reports.folder import FORMAT, Journal

Result = TypeVar("Result")


@dataclass
class Checkpoint:
    job: Job
    workers: Pool
    journal: Journal
    progress: Progress
    _done: int = 0

    def __post_init__(self) -> None:
        self._code, self._lost = self.job.code(), set[str]()
        if self.job.own_claims:  # which may be in no file
            self._code["claims"] = hashlib.sha256(Parcel.of(self.job, remote=False).job).hexdigest()

    def _key(self, task: Task[object]) -> str:
        """Returns a digest of all that a result depends on, so that a result from other code is not reused."""
        return f"format {FORMAT}: {hashlib.sha256(ascii((self._code, task)).encode()).hexdigest()}"

    def results(self, tasks: Sequence[Task[Result]], later: int = 0) -> list[Result]:
        """Runs the tasks that have no saved result. The progress bar also counts `later` tasks that will follow.

        Once a black box has hung or crashed, its tasks give None, and the others go on.
        """
        total, new = self._done + len(tasks) + later, [task for task in tasks if self._key(task) not in self.journal]
        self._done += len(tasks) - len(new)
        black_boxes = {claim.id for claim in self.job.own_claims if claim.is_black_box}
        for task, reply in self.workers.map(task for task in new if getattr(task, "claim", None) not in self._lost):
            if reply.status == "lost" and not reply.is_accident(self.job):
                if (claim := getattr(task, "claim", "")) not in black_boxes:
                    raise InputError(reply.reason)
                self._lost.add(claim)
            elif reply.status != "done":
                raise PoolError(reply.trouble)
            self.journal.add(self._key(task), reply.result if reply.status == "done" else None)
            self._done += 1
            self.progress(self._done, total)
        return [self.journal[key] if (key := self._key(task)) in self.journal else None for task in tasks]  # type: ignore[misc]


@contextmanager
def checkpointed(
    job: Job, file: Path | None, jobs: int | None, scheduler: str | None, progress: Progress
) -> Iterator[Checkpoint]:
    """Starts the workers, and saves results in `file`, which the caller removes once its output is written."""
    with pool.connected(scheduler, jobs) as start, tempfile.TemporaryDirectory() as scratch, start(job) as workers:
        (file := file or Path(scratch, "journal")).parent.mkdir(parents=True, exist_ok=True)
        with closing(Journal(file.parent, file.name)) as journal:
            yield Checkpoint(job, workers, journal, progress)
