"""Writes a calculation's lines as text. Those that recur at each step become a rule and a table of iterates."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from generators.numerics.precise import Array
from lyapcheck.explaining.notation import above, numeral, numerals
from reports.record import COLUMN

_INDEX = re.compile("⁽([⁰¹²³⁴-⁹]+)⁾")
_FEWEST_ROWS, _FIRST_ROWS, _LAST_ROWS, _WIDEST = 4, 8, 3, 110
_FIRST_LINES, _LAST_LINES = 14, 10


class Line(NamedTuple):
    """This is one line of a calculation: name = formula = value, with a remark."""

    name: str
    formulas: list[str]
    values: Array
    remark: str = ""
    numeral: str = ""
    """This is how the values are written, where they must agree in form with others."""

    def __str__(self) -> str:
        equal = dict.fromkeys([self.name, *self.formulas, self.numeral or numeral(self.values)])
        return " = ".join(equal) + f", {self.remark}" * bool(self.remark)


def index(name: str) -> int:
    """Returns the latest step that a name speaks of, or −1 if there is none."""
    return max((int(unicodedata.normalize("NFKC", digits)) for digits in _INDEX.findall(name)), default=-1)


def general(text: str, k: int) -> str:
    """Writes the text of step `k` for any step."""
    return _INDEX.sub(lambda found: f"⁽ᵏ{above(f'{index(found[0]) - k:+}') * (index(found[0]) != k)}⁾", text)


def as_text(lines: Sequence[Line]) -> list[str]:
    """Returns the lines as text, with a loop's recurring lines as rules and a table."""
    columns: dict[str, dict[int, Line]] = defaultdict(dict)
    for line in lines:
        if (k := index(line.name)) >= 0 and not line.remark:
            columns[general(line.name, k)][k] = line
    columns = {head: column for head, column in columns.items() if len(column) > 1}
    steps, positions = (
        sorted({k for column in columns.values() for k in column}),
        {id(x): k for k, x in enumerate(lines)},
    )
    middle = steps[len(steps) // 2] if steps else 0  # the columns come in the order in which this row is computed
    columns = dict(sorted(columns.items(), key=lambda item: positions.get(id(item[1].get(middle)), len(lines))))
    shown = steps if len(steps) <= _FIRST_ROWS + _LAST_ROWS + 1 else [*steps[:_FIRST_ROWS], *steps[-_LAST_ROWS:]]
    is_short = all(len(column) < _FEWEST_ROWS for column in columns.values())
    if is_short or len((rows := _rows(columns, shown))[0]) > _WIDEST:
        return _abridged([str(line) for line in lines])
    if shown != steps:
        rows.insert(1 + _FIRST_ROWS, f"⋮{' ' * (len(str(steps[-1])) - 1)}{COLUMN}".rstrip())
    tabled = {line.name for column in columns.values() for line in column.values()}
    end = max(position for position, line in enumerate(lines) if line.name in tabled)
    before, after = ([one for one in part if one.name not in tabled] for part in (lines[:end], lines[end:]))
    constants, others = ([str(one) for one in before if (index(one.name) < 0) == way] for way in (True, False))
    rules = [rule for head, column in columns.items() for rule in _rules(head, column, shown)]
    return [*_abridged(constants), *rules, *_abridged(others), *rows, *_abridged([*map(str, after)])]


def _rules(head: str, column: dict[int, Line], shown: list[int]) -> list[str]:
    """Returns the formulas of a column. Consecutive steps that have the same formula share one line."""
    runs: list[tuple[str, list[int]]] = []
    for k, line in sorted(column.items()):
        formula = " = ".join(line.formulas)
        if runs and runs[-1][0] == general(formula, k) and runs[-1][1][-1] == k - 1:
            runs[-1][1].append(k)
        elif formula:
            runs.append((general(formula, k), [k]))
    return [
        f"{head} = {formula}, for k = {steps[0]}, {'…, ' * (len(steps) > 2)}{steps[-1]}"
        if len(steps) > 1
        else " = ".join([column[steps[0]].name, *column[steps[0]].formulas])
        for formula, steps in runs
        if len(steps) > 1 or steps[0] in shown
    ]


def _rows(columns: dict[str, dict[int, Line]], steps: list[int]) -> list[str]:
    table = [["k", *map(str, steps)]]
    for head, column in columns.items():
        filled = [k for k in steps if k in column]
        cells = dict(zip(filled, numerals([column[k].values for k in filled]), strict=True))
        table.append([head, *(cells.get(k, "") for k in steps)])
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in table]
    return [COLUMN.join(row).rstrip() for row in zip(*padded, strict=True)]


def _abridged(lines: list[str]) -> list[str]:
    left_out = len(lines) - _FIRST_LINES - _LAST_LINES
    return [*lines[:_FIRST_LINES], f"… {left_out} more steps …", *lines[-_LAST_LINES:]] if left_out > 2 else lines
