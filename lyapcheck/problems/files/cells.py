"""Splits a saved spreadsheet into cells, and reads their numbers however they are spelled."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from lyapcheck.problems.files.text import MINUS_SIGNS, LineError, quote

if TYPE_CHECKING:
    from _csv import Reader


def _decimal(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d+)?")


_DECIMALS = {".": _decimal(".", ","), ",": _decimal(",", ".")}
_PLAIN = re.compile(r"[+-]?\d+\.(\d{1,2}|\d{4,})([eE][+-]?\d+)?")
_SPELLINGS = MINUS_SIGNS | str.maketrans("⁄／．＋０１２３４５６７８９", "//.+0123456789")
_VULGAR = re.compile("[¼-¾⅐-⅞]$")
_MISSING = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|<na>|null|none|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)
# Numbers with a unit or a slip of the hand, and fractions that a spreadsheet turned into dates.
_NEARLY = re.compile(r"[^\w]*\d[\d\W]*([a-z]{1,3}[\d\W]*)?|(eur|usd|gbp|chf)[\d\W]+", re.IGNORECASE)
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)", re.IGNORECASE)
_FRAGMENT = re.compile(r"0\d+(\.\d*)?")


class SheetRow(NamedTuple):
    """This is a line's cells, without the empty ones at its end."""

    line: int
    cells: list[str]


@lru_cache(maxsize=1 << 16)
def readings(cell: str) -> dict[str, float]:
    """Returns the cell's value under each decimal mark with which it is a number."""
    if _PLAIN.fullmatch(cell):  # A short cut for large tables.
        return {".": float(cell)}
    text = cell if cell.isascii() else _VULGAR.sub(_spell_out, cell.translate(_SPELLINGS))
    parts = [part.strip() for part in re.sub(r"^([+-]) ", r"\1", text.removeprefix("'")).split("/")]
    values = {}
    for mark, pattern in _DECIMALS.items():
        if len(parts) <= 2 and all(map(pattern.fullmatch, parts)):
            top, bottom, *_ = [float(re.sub(rf"[^\deE{mark}+-]", "", p).replace(",", ".")) for p in parts] + [1]
            # 1 100/3 may be a mixed number.
            if len(parts) == 1 or " " not in parts[0]:
                values[mark] = top / bottom if bottom else math.nan
    return values


def _spell_out(fraction: re.Match[str]) -> str:
    """Writes ½ as 1/2. In 1½ it gets a space, so that it cannot be read as 11/2."""
    return " " + unicodedata.normalize("NFKC", fraction[0]).replace("⁄", "/")


def is_word(cell: str) -> bool:
    """Tells whether the cell is surely a name, and not a payoff that is damaged or missing."""
    lettered = any(c.isalpha() or unicodedata.category(c) == "So" for c in cell)
    nearly = _NEARLY.fullmatch(cell) and not _ORDINAL.fullmatch(cell)
    return lettered and not (readings(cell) or _MISSING.fullmatch(cell) or nearly)


def split(lines: list[str]) -> tuple[Iterator[SheetRow], str]:
    """Returns the rows that are not blank, and the separator: the declared one, or that which yields most numbers."""
    lines = ["" if line.startswith("# ") else line for line in lines]
    if declared := re.fullmatch(r'"?sep=([^"])"?[,;\t ]*', lines[0], re.IGNORECASE):
        return _rows(["", *lines[1:]], declared[1]), declared[1]
    sample = list(islice(filter(str.strip, lines), 30))

    def numbers(separator: str) -> int:
        usable = (line[:2000] for line in sample if separator != " " or not re.search("[,;|]", line))
        return sum(bool(readings(c.strip())) for line in usable for c in next(_reader([line], separator, False)))

    separator = max("\t;,| ", key=lambda mark: (numbers(mark), any(mark in line for line in sample)))
    return _rows(lines, separator), separator


def _reader(lines: list[str], separator: str, strict: bool) -> "Reader":
    spaced = (line.replace("\t", " ").strip() if separator == " " else line for line in lines)
    # Spaces after a closing quote are harmless.
    tidy = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) + "\n" for line in spaced)
    return csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(lines: list[str], separator: str) -> Iterator[SheetRow]:
    reader, line = _reader(lines, separator, True), 1
    try:
        for raw in reader:
            cells = [" ".join(cell.split()) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield SheetRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise LineError(line, "a quotation mark is out of place or never closed, or a cell is huge.") from None


def payoffs(rows: list[SheetRow], separator: str) -> tuple[list[list[float]], list[str]]:
    """Returns the cells as numbers, with one decimal mark for the whole table, and notes."""
    proof: dict[str, tuple[int, str]] = {}
    doubt: tuple[int, str] | None = None
    table: dict[str, list[list[float]]] = {".": [], ",": []}
    for line, cells in rows:
        found = [readings(cell) for cell in cells]
        for cell, values in zip(cells, found, strict=True):
            if not values or not all(map(math.isfinite, values.values())):
                raise LineError(line, _fault(cell))
            if separator in ", " and _FRAGMENT.fullmatch(cell):
                raise LineError(
                    line,
                    f"{quote(cell)} may be the tail of a number such as 1,000 or 0,05, cut at the separator. "
                    "Separate the cells by semicolons, or drop the leading zero.",
                )
            if len(values) == 1:
                proof.setdefault(next(iter(values)), (line, cell))
            elif values["."] != values[","]:
                doubt = doubt if doubt and "," in doubt[1] else (line, cell)
        for mark, numbers in table.items():
            numbers.append([values.get(mark, math.nan) for values in found])
    if len(proof) == 2:
        raise LineError(
            proof[","][0],
            f"{quote(proof[','][1])} has a decimal comma, but {quote(proof['.'][1])} on line "
            f"{proof['.'][0]} has a decimal point. Use one mark throughout.",
        )
    if doubt and not proof and ("," in doubt[1] or separator == ";"):
        raise LineError(
            doubt[0],
            f"{quote(doubt[1])} is ambiguous: its mark may separate thousands or decimals. "
            "Remove the mark if it separates thousands, or add a 0 after the decimals.",
        )
    if "," in proof:
        note = f"Commas are read as decimal marks, as in {quote(proof[','][1])}, and points as thousands."
        return table[","], [note]
    grouped = doubt and "," in doubt[1]
    return table["."], ["Commas in numbers are read as separating thousands."] if grouped else []


def _fault(cell: str) -> str:
    if not cell:
        return "a payoff is missing. Fill the empty cell, with 0 if that is meant."
    if _MISSING.fullmatch(cell) or readings(cell):
        return f"the payoff {quote(cell)} is NaN, missing or infinite. Put a finite number in its place."
    return (
        f"{quote(cell)} is not a number. A cell holds one payoff, to the row player, such as -2, 0.5 or 1/3, "
        "with no unit. Labels go in the first row and column, and all of them are words."
    )
