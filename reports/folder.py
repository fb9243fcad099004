"""Writes the run folder without loss, and reads it.

While a run goes on, the folder holds `settings.json` and a journal of finished work. `run.json` is written
last, so a folder that has one is complete.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from reports.record import Run, Started, unattacked

FORMAT = 2

RUN, SETTINGS, JOURNAL, LOCK = "run.json", "settings.json", "journal.jsonl", ".lock"
CHECKS, SAMPLES, INSTANCES, REPORT = "checks.csv", "samples.jsonl", "instances.jsonl", "report.pdf"

_RUN_KEYS = {"settings": dict, "versions": dict, "papers": list, "experiments": list, "claims": list}
_CLAIM_KEYS = {"id": str, "kind": str, "expected": str, "verdict": str, "instances": int, "checks": int}


class FolderError(ValueError):
    """A run folder cannot be read or written. The message names the cause."""


@contextmanager
def atomically(path: Path) -> Iterator[IO[str]]:
    """Opens a text file that appears whole or not at all. A byte of a name that is no UTF-8 becomes JSON's escape."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def plain(thing: Any) -> Any:
    """Converts to what JSON can hold: arrays become lists, and NaN and infinities None."""
    thing = thing.tolist() if hasattr(thing, "tolist") else thing
    if isinstance(thing, dict):
        return {name: plain(value) for name, value in thing.items()}
    if isinstance(thing, list | tuple):
        return [plain(item) for item in thing]
    return None if isinstance(thing, float) and not math.isfinite(thing) else thing


def line(record: object) -> str:
    return json.dumps(record, ensure_ascii=False, allow_nan=False, separators=(",", ":")) + "\n"


def _document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise FolderError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise FolderError(f"{path} is damaged: it is not JSON ({error})") from None
    if not isinstance(document, dict) or type(document.get("format")) is not int or document["format"] < 1:
        raise FolderError(f"{path} is damaged: it has no format version")
    if document["format"] > FORMAT:
        raise FolderError(f"{path} has format {document['format']}, from a newer lyapcheck: upgrade to read it")
    return document


def read_run(folder: Path) -> Run:
    if not (folder / RUN).exists():
        if (folder / SETTINGS).exists():
            raise FolderError(f"the run in {folder} is not finished: finish it with verify --resume")
        raise FolderError(
            f"{folder} is not a run folder: it has no {RUN}" if folder.exists() else f"there is no {folder}"
        )
    run = _document(folder / RUN)
    _require(run, _RUN_KEYS, folder / RUN)
    for claim in run["claims"] or [None]:
        _require(claim, _CLAIM_KEYS, folder / RUN)
    with damage_named(folder):
        return cast(Run, _from_format_1(run) if run["format"] == 1 else run)


def _from_format_1(run: dict[str, Any]) -> dict[str, Any]:
    """Adds the keys of later formats to a run. Its `format` stays, since `diff` must know how it was measured."""
    for claim in run["claims"]:
        claim |= {"assumptions": [], "our_hypotheses": [], "waives": [], "reading": "", "outside": 0}
        claim |= {"headline": None, "picture": None}
        claim |= {"attack": unattacked("the run is from a release that had no adversary"), "cases": []}
        for part, key in [(claim["erratum"], "same_as"), (claim["counterexample"], "unmet")]:
            if part:
                part[key] = None
        for inequality in claim["inequalities"]:
            inequality |= {"on": None, "drawn_tightness": inequality["tightness"]}
    for paper in run["papers"]:
        paper |= {"assumptions": [], "readings": []}
    return run


def _require(record: object, keys: Mapping[str, type], path: Path) -> None:
    for key, kind in keys.items():
        if not isinstance(record, dict) or not isinstance(record.get(key), kind):
            raise FolderError(f"{path} is damaged: {key!r} is missing or malformed")


def read_settings(folder: Path) -> Started:
    """Returns what a run, finished or not, was started with."""
    if not (folder / SETTINGS).exists():
        raise FolderError(f"there is no run to resume in {folder}")
    document = _document(folder / SETTINGS)
    _require(document, {"settings": dict, "code": dict}, folder / SETTINGS)
    return cast(Started, document)


def read_lines(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            for text in file:
                yield json.loads(text)
    except OSError as error:
        raise FolderError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise FolderError(f"{path} is damaged: a line is not JSON") from None


@contextmanager
def damage_named(*folders: Path) -> Iterator[None]:
    """Turns a failure deep in a record, whose every level cannot be checked beforehand, into a FolderError."""
    try:
        yield
    except FolderError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        names = " or ".join(map(str, folders))
        raise FolderError(f"{names} is damaged: a record is missing or malformed ({error})") from None


@contextmanager
def reserved(folder: Path, *, resume: bool) -> Iterator[None]:
    """Locks a folder for one run. A new run gets only an empty one, so it never writes over anything."""
    from filelock import FileLock, Timeout

    def refuse_if_used() -> None:
        if resume or not (names := {p.name for p in folder.iterdir()} - {LOCK, f".{SETTINGS}.partial"}):
            return
        if SETTINGS in names and RUN not in names:
            raise FolderError(f"{folder} holds an unfinished run: add --resume, or choose another --out")
        raise FolderError(f"{folder} already holds {'a run' if RUN in names else 'files'}: choose another --out")

    lock = FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / LOCK).exists():  # before a lock file is left among someone's own files
            refuse_if_used()
        lock.acquire(timeout=0)
    except Timeout:
        raise FolderError(f"another run is writing to {folder}") from None
    except OSError as error:
        raise FolderError(f"cannot write to {folder}: {error.strerror}") from None
    try:
        refuse_if_used()
        yield
    except OSError as error:
        cause = f"cannot write to {folder}: {error.strerror or error}"
        raise FolderError(f"{cause}. Finished work is kept: mend that, and add --resume") from None
    finally:
        lock.release()


class Journal:
    """This file has a line for each piece of finished work, under a key. Only the lines' offsets are in memory."""

    def __init__(self, folder: Path, name: str = JOURNAL) -> None:
        self._file = (folder / name).open("a+b", buffering=0)
        self._spans: dict[str, tuple[int, int]] = {}
        self._end = 0
        with (folder / name).open("rb") as lines:
            for text in lines:
                try:
                    key, _ = json.loads(text if text.endswith(b"\n") else b"")
                except (ValueError, TypeError):
                    break  # a write was cut short here; that work is done again
                self._note(key, len(text))
        self._file.truncate(self._end)

    def _note(self, key: str, length: int) -> None:
        self._spans[key] = self._end, length
        self._end += length

    def __contains__(self, key: str) -> bool:
        return key in self._spans

    def __getitem__(self, key: str) -> Any:
        start, length = self._spans[key]
        self._file.seek(start)
        return json.loads(self._file.read(length))[1]

    def add(self, key: str, record: object) -> None:
        rest = text = line([key, record]).encode(errors="backslashreplace")
        while rest:
            rest = rest[self._file.write(rest) :]
        self._note(key, len(text))

    def close(self) -> None:
        self._file.close()
