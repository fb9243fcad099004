"""Reads a table of payoffs, and tells which of its cells are titles, labels and numbers."""

import re

import numpy as np

from generators.numerics.errors import InputError
from lyapcheck.problems.files import cells
from lyapcheck.problems.files.cells import SheetRow, is_word, readings
from lyapcheck.problems.files.model import MAX_STRATEGIES, Game
from lyapcheck.problems.files.text import LineError, quote

_CORNER = re.compile(
    r"#|id|no\.?|nr\.?|index|unnamed: 0|(row|name|label|player|action|payoff)s?|strateg(y|ies)|.*\\.*"
    r"|(rows?|p1|player ?1) ?(/|vs\.?).*",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"((grand|row|col|column) ?)?(totals?|sum|average|mean):?|(row|col|column) ?(min|max)\w*|maximin|minimax",
    re.IGNORECASE,
)
_LABEL_FIX = "If they are labels, delete them or make them words. If they are payoffs, put word labels {}."
_TITLE_LINES = 50


def parse(lines: list[str], name: str) -> Game:
    stream, separator = cells.split(lines)
    rows = []
    for row in stream:
        rows.append(row)
        _check_size(len(rows) - _TITLE_LINES, len(row.cells) - _TITLE_LINES)
    notes: list[str] = []
    header, body = _table(rows, notes)
    row_labels, column_labels, body = _labels(header, body, notes)
    if not body or not body[0].cells:
        raise InputError("the game is empty: the file holds no payoffs.")
    _check_size(len(body), len(body[0].cells))
    for labels, line in ((row_labels, body[-1].line), (column_labels, (header or body[0]).line)):
        if labels and _SUMMARY.fullmatch(labels[-1]):
            raise LineError(line, f"{quote(labels[-1])} looks like a summary, not a strategy. Delete or rename it.")
    payoffs, spelling = cells.payoffs(body, separator)
    if separator != " " and all(lines[row.line - 1].rstrip(" ").endswith(separator) for row in body):
        notes.append("The last column is empty, and is ignored. If it is a strategy, fill it.")
    return Game(name, np.array(payoffs), tuple(row_labels), tuple(column_labels), (*notes, *spelling))


def _check_size(rows: int, columns: int) -> None:
    if max(rows, columns) > MAX_STRATEGIES:
        raise InputError(f"the game has more than the limit of {MAX_STRATEGIES:,} strategies for a player.")


def _is_text(row: SheetRow) -> bool:
    """Tells whether a row has no numbers, and a word that is not just the label of damaged payoffs."""
    filled = [cell for cell in row.cells if cell]
    return not any(map(readings, filled)) and any(map(is_word, filled[1:] or filled))


def _table(rows: list[SheetRow], notes: list[str]) -> tuple[SheetRow | None, list[SheetRow]]:
    """Returns the line of column labels, if there is one, and the lines below it. All have the same width."""
    start = next((k for k, row in enumerate(rows) if not _is_text(row)), None)
    if start is None:
        raise InputError("the game is empty: the file holds no payoffs that can be read as numbers.")
    above, body = rows[:start], rows[start:]
    end = next(k for k in range(len(body), 0, -1) if not _is_text(body[k - 1]))
    if end < len(body) and body[end].line > body[end - 1].line + 1 and len(body[end].cells) == 1:
        notes.append(f"The text from line {body[end].line} on is ignored.")
        body = body[:end]
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in body)
    body = [SheetRow(line, row[margin:]) for line, row in body]
    if margin:
        notes.append("The first column is empty, and is ignored. If it holds labels or a strategy, fill it.")
    width = len(body[0].cells)
    for row in body:
        if len(row.cells) != width:
            raise _ragged(row, body[0])
    steps = np.diff([row.line for row in body])
    if len(set(steps)) > 1:
        notes.append(f"The rows before and after line {body[steps.argmax()].line + 1} are read as one table.")
    header = _header(above, body, margin)
    titles = above[:-1] if header else above
    if titles:
        notes.append(f"The text down to line {titles[-1].line} is read as a title.")
    return header, body


def _header(above: list[SheetRow], body: list[SheetRow], margin: int) -> SheetRow | None:
    if not above:
        return None
    line, last = above[-1]
    names, width = last[margin:], len(body[0].cells)
    if not any(last[:margin]):
        if len(names) == width:
            return SheetRow(line, names)
        # R and many people write no cell above the rows' labels.
        if len(names) == width - 1 > 1 and _are_labels([row.cells[0] for row in body]):
            return SheetRow(line, ["", *names])
    lone = sum(map(bool, last)) == 1
    after_header = any(len(row.cells) == margin + width and all(row.cells[margin + 1 :]) for row in above[:-1])
    if (lone and not after_header) or body[0].line > line + 1:
        return None
    if any(last[:margin]):
        raise LineError(line, "the first column has a label but no payoffs. Fill it, or delete it.")
    raise _ragged(SheetRow(line, names), body[0])


def _ragged(row: SheetRow, other: SheetRow) -> LineError:
    return LineError(
        row.line,
        f"the rows differ in length: {len(row.cells)} here, but {len(other.cells)} on line {other.line}. "
        "Fill every cell, and use one separator. With decimal commas, separate the cells by semicolons.",
    )


def _are_labels(line: list[str]) -> bool:
    return not any(map(readings, line)) and any(map(is_word, line))


def _values(line: list[str]) -> list[float]:
    """Returns the cells as numbers, with NaN for a cell that is none."""
    return [next(iter(readings(cell).values()), np.nan) for cell in line]


def _counts_from(line: list[str]) -> int | None:
    """Returns the first number of a line that counts 0, 1, 2, … or 1, 2, 3, …, and otherwise None."""
    return next((k for k in (0, 1) if line[1:] and _values(line) == list(range(k, k + len(line)))), None)


def _is_named_index(body: list[SheetRow]) -> bool:
    """Tells whether the corner is a word, above and beside numbers that count or repeat, as pandas writes labels."""
    corner, across = body[0].cells[0], [cell for cell in body[0].cells[1:] if not _SUMMARY.fullmatch(cell)]
    rows = [row for row in body[1:] if not _SUMMARY.fullmatch(row.cells[0])]
    down = [row.cells[0] for row in rows]
    if not down or (any(down) and not any(map(readings, down))):
        return False
    if None not in (_counts_from(down), _counts_from(across)) or (across[1:] and _values(down) == _values(across)):
        return True
    line, odd = next(((row.line, row.cells[0]) for row in rows if not readings(row.cells[0])), (body[0].line, corner))
    raise LineError(
        line,
        f"{quote(odd) if odd else 'an empty cell'} is not a number. If the first row and column are labels, make "
        "them words, or count from 1 in both. If they are payoffs, put a number in every cell.",
    )


def _labels(
    header: SheetRow | None, body: list[SheetRow], notes: list[str]
) -> tuple[list[str], list[str], list[SheetRow]]:
    """Returns the labels of the rows, those of the columns, and the payoffs."""
    top = body[0]
    side = [row.cells[0] for row in body]
    if header is None and not top.cells[0]:
        counted = None not in (_counts_from(side[1:]), _counts_from(top.cells[1:]))
        if not (counted or _are_labels(side[1:]) or not any(map(readings, side + top.cells))):
            raise LineError(
                top.line,
                "the first cell is empty, so either a payoff is missing or the first row and column are "
                "numeric labels. Fill the cell, or delete the labels, or make them words.",
            )
        header, body, side = top, body[1:], side[1:]
        notes.append(f"Line {top.line} is read as the columns' labels, since its first cell is empty.")
    elif header is None and is_word(side[0]) and _is_named_index(body):
        header, body, side = SheetRow(top.line, ["", *top.cells[1:]]), body[1:], side[1:]
        notes.append(f"Line {top.line} and the column under {quote(top.cells[0])} are read as labels.")
    corner = header.cells[0] if header else None
    labelled = corner == "" or _are_labels(side)
    if labelled and not _are_labels(side) and not (is_word(top.cells[0]) and header and header.line == top.line):
        notes.append("The first column is read as the rows' labels, since the cell above it is empty.")
    if labelled:
        body = [SheetRow(line, row[1:]) for line, row in body]
    m, n = len(body), len(body[0].cells)
    if header is None:
        _suspect(body[0].cells, side[0] if labelled else "", m - 1 == n, top.line, "row", notes)
    if not labelled:
        _suspect(side, corner or "", n - 1 == m, top.line, "column", notes)
    return side if labelled else [], header.cells[int(labelled) :] if header else [], body


def _suspect(values: list[str], name: str, rest_square: bool, line: int, what: str, notes: list[str]) -> None:
    """Refuses, or remarks on, a first row or column of numbers that may be labels, as pandas writes them."""
    start = _counts_from(values)
    if all(map(readings, values)) and (_CORNER.fullmatch(name) or (start == 0 and rest_square)):
        fix = _LABEL_FIX.format("above them" if what == "row" else "to their left")
        raise LineError(line, f"the numbers in the first {what} may be labels or payoffs. {fix}")
    if start is not None and (rest_square or len(values) > 2):
        notes.append(f"The first {what} counts up from {start}, but is read as payoffs. If it is labels, delete it.")
