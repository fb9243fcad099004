"""Reads MPS and QPS, fixed or free. Every line is understood, or the file is refused."""

import math
import re
from collections.abc import Callable

from generators.numerics.errors import InputError
from lyapcheck.problems.files.draft import Draft, Entries
from lyapcheck.problems.files.text import LineError, quote

_QUADRATIC = {"QUADOBJ", "QMATRIX", "QSECTION", "QUADS", "HESSIAN"}
_SECTIONS = {
    "NAME",
    "OBJSENSE",
    "OBJNAME",
    "ROWS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    "ENDATA",
    *_QUADRATIC,
}
_UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets (SOS)"),
    **dict.fromkeys(("GENCONS", "PWLOBJ"), "general constraints and piecewise-linear objectives"),
    **dict.fromkeys(("LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"), "lazy constraints and cuts"),
    **dict.fromkeys(("GROUPS", "VARIABLES", "CONSTANTS"), "SIF files that are not in QPS form"),
}
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) {11}.{0,8}")


def parse(lines: list[str]) -> Draft:
    """Parses a model in the free format, or else in the fixed one, in which names may hold spaces."""
    if not any(line.lstrip()[:6].upper() == "ENDATA" for line in lines):
        raise InputError("the file is truncated, or is not MPS: it has no ENDATA line.")
    try:
        return _MpsReader(str.split).read(lines)
    except LineError as free:
        try:
            return _MpsReader(_fixed_fields).read(lines)
        except LineError as fixed:
            raise (fixed if fixed.line > free.line else free) from None


def _fixed_fields(line: str) -> list[str]:
    match = _FIXED.fullmatch(re.sub(r"(?<=^.{39})\$.*|(?<=^.{14})\$.*", "", line).rstrip().ljust(72))
    return [field.strip() for field in match.groups() if field.strip()] if match else line.split()


class _MpsReader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.draft = Draft()
        self.section = ""
        self.opened: set[str] = set()
        self.rows: dict[str, int | None] = {}  # None for a row of kind N
        self.objective = ""
        self.sense = ""
        self.sets: dict[str, str] = {}
        self.given: set[tuple[str, str]] = set()
        self.integers = False
        self.quadratic: Entries = {}
        self.last_column = ""

    def read(self, lines: list[str]) -> Draft:
        draft = self.draft
        for draft.line, line in enumerate(lines, 1):
            words = line.split()
            if not words or line[0] == "*" or words[0] in ("*", "$"):
                if line.upper().startswith("*SENSE:MAX") and not self.sense:
                    draft.sense = "maximise"
                    draft.note("sense", "The model is maximised, as PuLP's comment *SENSE:Maximize asks.")
            elif self.section == "ENDATA":
                if words[0].upper() != "ENDATA":
                    raise draft.error(
                        "there is more after ENDATA, which most readers drop. "
                        "Delete it, or move its sections before ENDATA."
                    )
            elif self._is_header(line, words):
                self._open(words)
            else:
                self._data(self.split(line))
        if self.section != "ENDATA":
            raise draft.error("the file is truncated: it has no ENDATA line of its own.")
        if self.objective not in self.rows:
            draft.note("objective", "The model has no objective, so every feasible point is optimal.")
        if names := draft.negative_uppers():
            draft.lower.update({draft.columns[name]: -math.inf for name in names})
            draft.note(
                "negative",
                f"A negative UP bound with no lower bound, as on {quote(names[0])}, is read as making the "
                "lower bound -inf. Some readers keep it at 0, which is infeasible. Add MI or LO to be sure.",
            )
        return draft

    def _is_header(self, line: str, words: list[str]) -> bool:
        """Tells whether a line opens a section. Data may start in the first column too, and use a section's name."""
        word = words[0].upper()
        if word not in _SECTIONS and word not in _UNSUPPORTED:
            return False
        if len(words) == 1 or "ROWS" not in self.opened or (words[1][0] in "$*" and words[1] not in self.rows):
            return True
        return len(words) == 2 and not line[0].isspace() and word not in ("RHS", "RANGES")

    def _open(self, words: list[str]) -> None:
        draft, word = self.draft, words[0].upper()
        if word in _UNSUPPORTED:
            raise draft.unsupported(_UNSUPPORTED[word])
        self._close()
        rest = words[1:] if word == "NAME" else self._uncommented(words, 1)[1:]
        if word == "QSECTION" and rest and rest.pop(0) != self.objective:
            raise draft.unsupported("quadratic constraints")
        kind = "quadratic" if word in _QUADRATIC else word
        if kind in self.opened:
            raise draft.error(f"this is a second {kind} section. Join the two, or delete one.")
        if word == "OBJNAME" and "ROWS" in self.opened:
            raise draft.error("OBJNAME must come before ROWS.")
        self.opened.add(kind)
        self.section = word
        if word == "NAME":
            draft.name = rest[0] if rest else ""
        elif rest and word in ("OBJSENSE", "OBJNAME"):
            self._data(rest)
        elif rest:
            raise draft.error(f"{quote(rest[0])} should not follow {word} on its line.")

    def _close(self) -> None:
        if self.section == "OBJSENSE" and not self.sense:
            raise self.draft.error("OBJSENSE is followed by neither MIN nor MAX.")
        if self.section in _QUADRATIC:
            self._fold()
        if self.section == "ROWS" and self.objective and self.rows.get(self.objective, 0) is not None:
            raise self.draft.error(f"OBJNAME names {quote(self.objective)}, which is not a row of kind N.")

    def _fold(self) -> None:
        """Stores the Hessian's lower triangle. QMATRIX lists both triangles, QUADOBJ one, and QSECTION either."""
        entries, names = self.quadratic, list(self.draft.columns)
        symmetric = all(entries.get((j, i), 0.0) == value for (i, j), value in entries.items())
        both = self.section == "QMATRIX" or (self.section == "QSECTION" and symmetric)
        for (i, j), value in entries.items():
            if both and entries.get((j, i), 0.0) != value:
                fault = "must be symmetric, but differs across the diagonal", "one triangle", "QUADOBJ"
            elif not both and i != j and (j, i) in entries:
                fault = "must list one triangle, but lists both", "the whole matrix", "QMATRIX"
            else:
                self.draft.hessian[max(i, j), min(i, j)] = value
                continue
            raise self.draft.error(
                f"the {self.section} section that ends here {fault[0]} for {quote(names[i])} and "
                f"{quote(names[j])}. If it holds {fault[1]}, call it {fault[2]}."
            )

    def _uncommented(self, fields: list[str], start: int) -> list[str]:
        """Drops a comment, which starts at a field that begins with $ or * and is no name."""
        for k in range(start, len(fields)):
            if fields[k][0] in "$*" and fields[k] not in self.rows and fields[k] not in self.draft.columns:
                return fields[:k]
        return fields

    def _data(self, fields: list[str]) -> None:
        fields = self._uncommented(fields, 2 if self.section in ("ROWS", "BOUNDS") else 1)
        if self.section == "OBJSENSE":
            self._sense(" ".join(fields))
        elif self.section == "OBJNAME" and not self.objective:
            self.objective = " ".join(fields)
        elif self.section in ("", "NAME", "OBJNAME") or len(fields) < 2:
            raise self.draft.error(f"{quote(' '.join(fields))} is an unknown section, or an incomplete line.")
        elif self.section == "ROWS":
            self._row(fields)
        elif self.section == "COLUMNS":
            self._column(fields)
        elif self.section == "BOUNDS":
            self._bound(fields)
        elif self.section in _QUADRATIC:
            self._quadratic(fields)
        else:
            self._side(fields)

    def _sense(self, word: str) -> None:
        if self.sense or not re.fullmatch(r"(MIN|MAX)(IMI[SZ]E|IMUM)?", word.upper()):
            raise self.draft.error(f"OBJSENSE takes one word, MIN or MAX, but here is {quote(word)}.")
        self.sense = self.draft.sense = "maximise" if word.upper().startswith("MAX") else "minimise"
        self.draft.notes.pop("sense", None)

    def _row(self, fields: list[str]) -> None:
        kind, name = fields[0].upper(), fields[1]
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise self.draft.error("a line of ROWS holds a kind (N, L, G or E) and a name.")
        if name in self.rows:
            raise self.draft.error(f"two rows are named {quote(name)}. Rename one.")
        self.rows[name] = None if kind == "N" else self.draft.row(name, kind)
        if kind == "N":
            self.objective = self.objective or name
            if name != self.objective:
                self.draft.note("free", f"The objective is {quote(self.objective)}. Other N rows are ignored.")

    def _pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        if len(fields) not in (2, 4):
            raise self.draft.error(f"a line of {self.section} holds a name and one or two name-number pairs.")
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _entry(self, owner: str, row: str) -> int | None:
        """Returns the index of a row, which a column, RHS or RANGES may mention only once."""
        if row not in self.rows:
            raise self.draft.error(f"{self.section} uses the row {quote(row)}, which ROWS does not declare.")
        if (owner, row) in self.given:
            raise self.draft.error(f"this is a second entry in row {quote(row)}. Keep one, or add them up.")
        self.given.add((owner, row))
        return self.rows[row]

    def _known_column(self, name: str) -> int:
        if name not in self.draft.columns:
            raise self.draft.error(f"{self.section} uses the variable {quote(name)}, which COLUMNS does not declare.")
        return self.draft.columns[name]

    def _one_set(self, name: str) -> None:
        if name and (first := self.sets.setdefault(self.section, name)) != name:
            raise self.draft.error(
                f"{self.section} holds two sets, {quote(first)} and {quote(name)}. Some readers take the "
                "first and others merge them. Keep one, or give them the same name."
            )

    def _column(self, fields: list[str]) -> None:
        draft, name = self.draft, fields[0]
        if "MARKER" in (f.upper().strip("'\"") for f in fields[1:3] if f not in self.rows):
            marker = fields[-1].upper().strip("'\"")
            if marker not in ("INTORG", "INTEND"):
                raise draft.unsupported("special ordered sets (SOS) and other marked columns")
            self.integers = marker == "INTORG"
            return
        if self.integers:
            raise draft.integer(name)
        if name != self.last_column and name in draft.columns:
            draft.note("apart", f"Entries of {quote(name)} stand apart in COLUMNS. They are one variable.")
        self.last_column = name
        column = draft.column(name)
        for row_name, text in self._pairs(fields[1:]):
            row, value = self._entry(name, row_name), draft.coefficient(text)
            if row is not None:
                draft.matrix[row, column] = value
            elif row_name == self.objective:
                draft.linear[column] = value

    def _side(self, fields: list[str]) -> None:
        draft = self.draft
        named = len(fields) % 2  # The set's name may be left out.
        self._one_set(fields[0] if named else "")
        for name, text in self._pairs(fields[named:]):
            row, value = self._entry(f" {self.section}", name), draft.limit(text)
            if self.section == "RANGES":
                if row is None:
                    raise draft.error(f"{quote(name)} is a row of kind N, so it cannot have a range.")
                draft.ranges[row] = value
            elif row is not None:
                draft.side(row, value)
            elif name == self.objective and value:
                draft.constant = -draft.coefficient(text)
                draft.note("constant", f"The objective's RHS is read as minus its constant, {draft.constant}.")
            if row in draft.ranges and math.isinf(draft.sides.get(row, 0.0)):
                raise draft.error(f"{quote(name)} has a range about an infinite right-hand side.")

    def _bound(self, fields: list[str]) -> None:
        draft, kind, rest = self.draft, fields[0].upper(), fields[1:]
        if kind in ("BV", "LI", "UI"):
            raise draft.integer(rest[1] if rest[1:] and rest[1] in draft.columns else rest[0])
        if kind in ("SC", "SI"):
            raise draft.unsupported("semi-continuous variables")
        if kind not in ("LO", "UP", "FX", "FR", "MI", "PL"):
            raise draft.error(f"{quote(fields[0])} is not a kind of bound (LO, UP, FX, FR, MI or PL).")
        # Some writers put a number, which means nothing, after FR, MI and PL.
        text = rest.pop() if kind in ("LO", "UP", "FX") or len(rest) == 3 else "0"
        if len(rest) not in (1, 2):
            raise draft.error("a line of BOUNDS holds a kind, a set's name, a variable and a number.")
        value = draft.limit(text)
        self._known_column(rest[-1])
        self._one_set(rest[0] if len(rest) == 2 else "")
        lower = {"LO": value, "FX": value, "FR": -math.inf, "MI": -math.inf}.get(kind)
        upper = {"UP": value, "FX": value, "FR": math.inf, "PL": math.inf}.get(kind)
        draft.bound(rest[-1], lower, upper)

    def _quadratic(self, fields: list[str]) -> None:
        for name, text in self._pairs(fields[1:]):
            index = self._known_column(fields[0]), self._known_column(name)
            if index in self.quadratic:
                raise self.draft.error(
                    f"this is a second entry for {quote(fields[0])} and {quote(name)}. Keep only one."
                )
            self.quadratic[index] = self.draft.coefficient(text)
