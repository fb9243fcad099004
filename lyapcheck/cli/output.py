"""Prints the commands' output. With --json, standard output is one document and all else goes to standard error."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from lyapcheck.runner.schedule import Progress
from reports.folder import plain
from reports.table import harmless

_LONG_RUN, _SECONDS = 1000, 10  # tasks; and between two lines of progress
_COLOURS = {"holds": "32", "proved": "32", "refuted": "35", "inconclusive": "33", "UNEXPECTED": "1;31"}


def complain(text: str) -> None:
    print(harmless(text), file=sys.stderr)


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.3g}"


@dataclass(frozen=True)
class Output:
    as_json: bool

    def say(self, *lines: str) -> None:
        print(harmless("\n".join(lines)), file=sys.stderr if self.as_json else sys.stdout)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        """Prints a table. No cell is wrapped or cut, so that an id can be copied and searched for."""
        stream = sys.stderr if self.as_json else sys.stdout
        cells = [[harmless(str(cell)).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row in cells:
            padded = [(cell.ljust(width), _COLOURS.get(cell)) for cell, width in zip(row, widths, strict=True)]
            shown = (f"\x1b[{colour}m{cell}\x1b[0m" if colour and stream.isatty() else cell for cell, colour in padded)
            print("  ".join(shown).rstrip(), file=stream)

    def document(self, document: object) -> None:
        if self.as_json:
            print(json.dumps(plain(document), indent=1, allow_nan=False))


def _progress_lines(title: str) -> Progress:
    """Returns a callback that prints a line now and then in a long run, for a log that can show no progress bar."""
    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if total >= _LONG_RUN and time.monotonic() >= last + _SECONDS:
            last = time.monotonic()
            complain(f"{title}: {done} of {total} tasks")

    return report


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    from rich.console import Console

    if not (console := Console(stderr=True)).is_terminal:
        yield _progress_lines(title)
        return
    from rich import progress

    columns = (
        progress.TextColumn(title),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
