"""Writes the table of checks, which has a row for each inequality on each instance."""

import csv
import re
from collections.abc import Iterable, Mapping
from typing import IO

COLUMNS = (
    *("claim", "experiment", "instance", "dimension", "status", "reason", "on", "inequality"),
    *("checks", "informative", "tightness", "lhs", "relation", "rhs", "error"),
)
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Returns a user's text with escapes for the characters that would move a cursor, recolour it or reorder it."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def write_checks(file: IO[str], rows: Iterable[Mapping[str, object]]) -> None:
    writer = csv.writer(file)
    writer.writerow(COLUMNS)
    writer.writerows([_as_text(row.get(column)) for column in COLUMNS] for row in rows)


def _as_text(cell: object) -> object:
    """Returns a cell as text that a spreadsheet does not run as a formula, and a terminal does not obey."""
    cell = harmless(cell).replace("\n", "\\n") if isinstance(cell, str) else cell
    is_formula = isinstance(cell, str) and cell != "=" and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
