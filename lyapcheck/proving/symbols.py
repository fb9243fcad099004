"""Chooses the symbols by which a written proof names the parts of a sum, their oracles and their points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from lyapcheck.explaining.notation import below, part_symbol, subscripted
from lyapcheck.kernel.scope import Json
from lyapcheck.proving.notation import formula

_ORACLES = {"prox": "prox", "project": "π", "minimiser": "argmin", "search": "argmin"}


class Fields(NamedTuple):
    """These are the functions whose values a part's points hold, by the fields' names, with a legend for them."""

    functions: dict[str, str]
    legend: str = ""


def _fields(part: str, words: str) -> Fields | None:
    """Returns the fields of a part of a sum, which its words describe; or None for a part of a whole class."""
    f, (cls, _, points) = _symbol(part), words.partition(". At each point x, ")
    if points == "g is the image":
        r, back = subscripted("r", f), f.removesuffix("ᵀ") if f.endswith("ᵀ") else f"{f}ᵀ"
        return Fields({"g": f, "r": r}, f"{r}(x) is √(c²I − {back}{f})x, where c bounds the norm")
    if points == "g is a value of it":
        return Fields({"g": f}, f"{f}(x) is one value of {f} at x" * ("maximal" in cls))
    if points.endswith("g is an outward normal"):
        return Fields({"g": (n := subscripted("n", f))}, f"{n}(x) is an outward normal to {f} at x")
    if not points.startswith("g is a gradient or a subgradient"):
        return None
    if cls.partition(" is ")[2].startswith("quadratic, with"):
        r = subscripted("r", f)
        legend = f"{r}(x) is √((H − ℓ)(L − H))(x − x*), for the Hessian H of {f}"
        return Fields({"f": f, "g": f"∇{f}", "r": r}, legend)
    if re.search("smooth|quadratic", cls):
        return Fields({"f": f, "g": f"∇{f}"} | {f"g{k}": f"∇{below(k)}{f}" for k in range(64)})
    return Fields({"f": f, "g": f"∂{f}"}, f"∂{f}(x) is one subgradient of {f} at x")


def _symbol(part: str) -> str:
    return part_symbol(part.removesuffix("_T")) + "ᵀ" * part.endswith("_T")


@dataclass
class ProofNotation:
    """This holds the symbols for the lines of one statement."""

    lines: Sequence[Json]
    abbreviations: dict[str, str] = field(default_factory=dict)
    """These are the letters of the proximal points, projections and minimisers that `formula` has met."""

    def formula(self, text: str) -> str:
        """Writes a formula of a proof for every step."""
        return formula(text, self.functions, self._abbreviated)

    def _abbreviated(self, call: str) -> str:
        if not self.parts or not re.match("(prox|π|J|argmin)_", call):
            return call
        states = {line["state"][0] for line in self.lines if "state" in line}
        letter = next((letter for letter in "pqw" if letter not in states and letter not in self.parts), "ζ")
        return self.abbreviations.setdefault(call, letter + below(len(self.abbreviations) + 1))

    @cached_property
    def parts(self) -> dict[str, Fields]:
        """Returns the named parts. A whole class, such as SmoothConvex(), has none."""
        found = {line["part"]: _fields(line["part"], line.get("words", "")) for line in self.lines if "part" in line}
        return {part: fields for part, fields in found.items() if fields}

    def legend(self, used: Sequence[str]) -> list[str]:
        """Returns the clauses that explain the symbols of these parts."""
        return [fields.legend for part, fields in self.parts.items() if part in used and fields.legend]

    def label(self, text: str) -> str:
        """Returns the name of a condition, with each part under its symbol."""
        return re.sub(r"\w+", lambda word: _symbol(word[0]) if word[0] in self.parts else word[0], text)

    def of_axiom(self, line: Json) -> dict[str, str]:
        """Returns the functions that an axiom's fields, such as a.g, stand for."""
        named = ((point, self.parts[part]) for point, part in line["at"].items() if part in self.parts)
        return {f"{point}.{key}": f for point, fields in named for key, f in fields.functions.items()}

    @cached_property
    def functions(self) -> dict[str, str]:
        """Returns the symbols of the functions that a proof for every step declares."""
        found: dict[str, str] = {}
        for part, (functions, _) in self.parts.items():
            stem = part + "_" * part[-1].isdigit()
            found |= {part: _symbol(part), f"H_{part}": f"∇²{_symbol(part)}"}
            found |= {f"d{part}": functions["g"], f"n{stem}_star": f"{functions['g']}(x*)"}
        parts = "|".join(sorted(self.parts, key=len, reverse=True))
        for function in (line["function"] for line in self.lines if "function" in line and parts):
            kind, _, rest = function.partition("_")
            if kind in _ORACLES and (summed := re.findall(f"(?:^|_)({parts})(?=_|$)", rest)):
                letter = _ORACLES[kind] if "f" in self.parts[summed[0]].functions or kind != "prox" else "J"
                symbol = subscripted(letter, " + ".join(map(_symbol, summed)))
                found[function] = symbol + "′" * sum(one.rstrip("′") == symbol for one in found.values())
        return found
