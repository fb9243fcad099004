"""Reads the written parts of a record: the names in a label, and a calculation's words, formulas and table."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from reports.record import COLUMN

FUNCTIONS = "exp log sin cos tanh cosh max min prox lmo argmin error span diag nearest lhs rhs".replace(" ", "|")
_SHORT_WORDS = "so|if|is|in|of|on|at|it|no|to|as|by|up|an|or|be|a(?= [a-z]{3})"
_WORD = rf"(?!(?:{FUNCTIONS})(?![A-Za-z]))(?:[A-Za-z][a-z'-]{{2,}}|{_SHORT_WORDS})"
_NUMBER = r"\(A?\d+(?:\.\d+)?\)(?:–\(\d+\))?(?=[,:])|\(A?\d+\.\d+\)"
_WORDS = re.compile(rf"((?:(?<!\S)(?:from (?:the method|your function) .*|{_WORD}|{_NUMBER})(?:[,:;]?\s+|\.?$))+)")
_RELATION = re.compile(" (?:[≤<=]|is at most) ")


def side_names(label: str) -> tuple[str, str]:
    """Names both sides for a legend. A label that is not a formula is taken to name the quantity that is bounded."""
    match _RELATION.split(label.rpartition(": ")[2]):
        case [left, right] if left != right:
            return left, right
    is_number = label.startswith(("(", "inequality "))
    return f"what {label} bounds" if is_number else label, "its bound"


def runs(line: str) -> list[str]:
    """Splits a line of a calculation, which has no dollar signs. Formulas are at even places, and words at odd ones."""
    return _WORDS.split(line)


def blocks(lines: Sequence[str]) -> Iterator[tuple[bool, list[list[str]]]]:
    """Yields each stretch of a calculation: whether it is a table, and its rows. An ordinary line is one cell."""
    for is_table, group in groupby(lines, lambda line: COLUMN.strip() in line):
        rows = [[cell.strip() for cell in line.split(COLUMN.strip())] for line in group]
        width = max(map(len, rows))
        yield is_table, [row + [""] * (width - len(row)) for row in rows]
