"""A range's rates, as tasks whose results are kept until the range is finished."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, closing
from pathlib import Path

from lyapcheck.rating import ranges
from lyapcheck.rating.lyapunov import System
from lyapcheck.rating.ranges import Row, Values
from lyapcheck.running.job import Job
from lyapcheck.running.pool import Pool, PoolError
from lyapcheck.running.schedule import Progress
from lyapcheck.running.tasks import Rate
from reports.folder import FORMAT, Journal

UNFINISHED = "unfinished-rates.jsonl"


def explored(
    grid: Mapping[str, list[float]],
    system: Callable[[Values], System],
    start: Callable[[Job], AbstractContextManager[Pool]],
    folder: Path | None,
    progress: Progress,
) -> list[Row]:
    """A result is kept under a digest of all that it depends on, so one from another method or release is not used."""
    job, done = Job([]), 0
    code = job.code()

    def key(task: Rate) -> str:
        return f"format {FORMAT}: {hashlib.sha256(ascii((code, task)).encode()).hexdigest()}"

    def rated(points: list[Values], later: int) -> list[Row]:
        nonlocal done
        wanted, total = [Rate(system(point)) for point in points], done + len(points) + later
        new = [task for task in wanted if key(task) not in journal]
        done += len(wanted) - len(new)
        for task, reply in workers.map(new):
            if reply.status != "done":
                raise PoolError(f"a worker {'failed with ' * (reply.status == 'failed')}{reply.reason}")
            assert isinstance(task, Rate)
            journal.add(key(task), reply.result)
            progress(done := done + 1, total)
        return [{"parameters": point} | journal[key(task)] for point, task in zip(points, wanted, strict=True)]

    system({name: values[0] for name, values in grid.items()})  # a mistake shows before anything is written
    with tempfile.TemporaryDirectory() as scratch, start(job) as workers:
        (place := folder or Path(scratch)).mkdir(parents=True, exist_ok=True)
        with closing(Journal(place, UNFINISHED)) as journal:
            return ranges.explored(grid, rated)
