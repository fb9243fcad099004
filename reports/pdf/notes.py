"""Writes what a section says beside its statements: hypotheses and readings, each of them once."""

from __future__ import annotations

from collections.abc import Sequence

from reports.pdf.mathematics import Text, typeset
from reports.record import Checked

Note = tuple[str, Text]
_WAIVED = "Without the standing assumption"


def _own(claim: Checked) -> list[str]:
    return [text for text in claim["hypotheses"] if text not in claim["assumptions"]]


class Notes:
    """This writes the notes of one section, and remembers which it has written."""

    def __init__(self, leading: Sequence[Checked], claims: Sequence[Checked]) -> None:
        """Takes the hypotheses that the `leading` claims share as given for the whole section."""
        self._given = [text for text in _own(leading[0]) if all(text in _own(claim) for claim in leading)]
        self._waived = [text for text in claims[0]["waives"] if all(text in claim["waives"] for claim in claims)]
        self._said: set[str] = set()

    def shared(self) -> list[Note]:
        return self._notes({"Given": self._given, _WAIVED: self._waived})

    def of(self, claim: Checked) -> list[Note]:
        own = _own(claim)
        return self._notes(
            {
                "Also given" if self._given else "Given": [text for text in own if text not in self._given],
                "Not needed" if claim["verdict"] == "holds" else "Dropped": [t for t in self._given if t not in own],
                _WAIVED: [text for text in claim["waives"] if text not in self._waived],
                "Our reading": [claim["reading"].removesuffix(".")],
                "A trajectory can refute it only where": [claim["subfamily"] or ""],
            }
        )

    def _notes(self, texts: dict[str, list[str]]) -> list[Note]:
        notes = []
        for lead, parts in texts.items():
            if text := "; ".join(parts):
                is_said = len(text) > 60 and lead + text in self._said
                notes.append((lead, typeset("as above." if is_said else f"{text}.")))
                self._said.add(lead + text)
        return notes
