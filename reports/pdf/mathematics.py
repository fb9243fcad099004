"""Translates the papers' Unicode mathematics to Typst's notation.

Nothing of the input is copied out but letters and digits, one at a time or in quotes. Every other character
becomes an escape, so no text can run as code, and none can fail to compile.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from reports.written import runs

Text = list[str | dict[str, str | bool]]
"""This lists strings, which print as they are, and formulas: their `math`, and whether a line `may_break`."""

_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?|[A-Za-z]{3,}|ln|tr|Re|Im|.", re.DOTALL)
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "macron", "\u0307": "dot", "\u0308": "dot.double"}
_PRIMES = {"'": 1, "′": 1, "″": 2, "‴": 3, "⁗": 4}
_SYMBOLS = {"Σ": "sum", "-": "−", "½": "frac(1, 2)", "¼": "frac(1, 4)", "¾": "frac(3, 4)", "·": "⋅"}
_ROOTS = {"√": "sqrt(", "∛": "root(3, "}
_OPENING, _CLOSING, _BARS = set("([{⟨"), set(")]}⟩"), set("|‖")
_LONGEST_UNBROKEN = 32
_LONGEST_LINE = 220
_COMMA = r"\u{2c}"

_ROW = r"\([−\d./…]+(?:, [−\d./…]+)+\)"
_MATRIX = re.compile(rf"(\({_ROW}(?:, {_ROW})+\))")
_FOREIGN = re.compile(r"""[#$%&@"`~\\\[\]{}]|(?<![πJ])(?<!prox)(?<!lmo)(?<!argmin)_|\^(?!\()""")
_DEEPEST = 12  # Typst refuses formulas that nest very deeply


def typeset(text: str) -> Text:
    """Typesets one of the papers' texts, whose mathematics lies between dollar signs."""
    parts = re.split(r"\$([^$]+)\$", text)
    return [
        {"math": formula(part), "may_break": len(part) > _LONGEST_UNBROKEN} if index % 2 else part
        for index, part in enumerate(parts)
        if part
    ]


def calculated(line: str) -> Text:
    """Typesets a line of a calculation, unless it may hold a user's own text or is very long."""
    if len(line) > _LONGEST_LINE or _FOREIGN.search(line):
        return [line]
    pieces: Text = []
    for index, run in enumerate(runs(line)):
        text = run.rstrip(", ")
        if index % 2 or not text:
            pieces.append(run)
            continue
        parts = [_matrix(part) if k % 2 else formula(part) for k, part in enumerate(_MATRIX.split(text))]
        source = " ".join(parts).replace(_COMMA, f"{_COMMA} thin")
        pieces += [{"math": source, "may_break": len(text) > _LONGEST_UNBROKEN}, run[len(text) :]]
    return [piece for piece in pieces if piece]


def _matrix(text: str) -> str:
    rows = (", ".join(map(formula, row.split(", "))) for row in text[2:-2].split("), ("))
    return f"mat({'; '.join(rows)})"


def formula(text: str) -> str:
    letters = "".join(unicodedata.normalize("NFD", c) if c.isalpha() else c for c in text)
    return _joined(_Parser(_TOKEN.findall(letters)).atoms())


@dataclass
class _Atom:
    base: str
    is_operand: bool = True
    inside: str | None = None
    """This is what a parenthesis holds. A fraction, a root or a script does without the brackets."""
    below: str = ""
    above: str = ""
    primes: int = 0

    def __str__(self) -> str:
        above = f"primes(#{self.primes}) {self.above}" if self.primes and self.above else self.above
        primes = f"primes(#{self.primes})" if self.primes and not self.above else ""
        scripts = [f"{corner}: {s}" for corner, s in (("br", self.below), ("tr", above or primes)) if s]
        return f"attach({self.base}, {', '.join(scripts)})" if scripts else self.base

    @property
    def bare(self) -> str:
        return self.inside if self.inside and str(self) == self.base else str(self)


_SPACE, _SLASH = "", 'class("normal", \\/)'


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens[::-1]

    def atoms(self, closing: set[str] | None = None, depth: int = 0) -> list[_Atom]:
        """Reads atoms up to a closing bracket. A bar closes only what it touches."""
        atoms: list[_Atom] = []
        while self.tokens:
            touches = bool(atoms) and atoms[-1].base != _SPACE
            if self.tokens[-1] in (closing or ()) and (touches or self.tokens[-1] in _CLOSING):
                break
            if not (touches and self._attach(atoms[-1], depth)):
                atoms.append(self._atom(depth))
        return atoms

    def _atom(self, depth: int) -> _Atom:
        token = self.tokens.pop()
        may_nest = bool(self.tokens) and depth < _DEEPEST
        if token.isspace():
            return _Atom(_SPACE, is_operand=False)
        if may_nest and token in _ROOTS:
            return _Atom(f"{_ROOTS[token]}{self._argument(depth)})")
        if may_nest and token in _OPENING | _BARS:
            inside = _joined(self.atoms({token} if token in _BARS else _CLOSING, depth + 1))
            end = self.tokens.pop() if self.tokens else ""
            source = f"lr({_symbol(token)} {inside} {end and _symbol(end)})"
            return _Atom(source, inside=inside if token + end == "()" else None)
        return _Atom(_symbol(token), token != "Σ" and (token[0].isalnum() or token in "∇∂∞"))

    def _argument(self, depth: int) -> str:
        return self._atom(depth + 1).bare or '""'

    def _attach(self, atom: _Atom, depth: int) -> bool:
        """Takes the next token if it is an accent, a prime or a script."""
        token = self.tokens.pop()
        level = unicodedata.decomposition(token[0]).partition(" ")[0]
        if token in _ACCENTS and atom.base.isalpha():
            atom.base = f"{_ACCENTS[token]}({atom.base})"
        elif token in _PRIMES:
            atom.primes += _PRIMES[token]
        elif level == "<sub>":
            atom.below += " " + _symbol(unicodedata.normalize("NFKC", token))
        elif level == "<super>" or token == "*":
            atom.above += " " + _symbol({"*": "∗", "ᵀ": "⊤"}.get(token) or unicodedata.normalize("NFKC", token))
        elif token == "_" and self.tokens and depth < _DEEPEST:
            below = self._argument(depth)
            if below in ("Ω", "X") and self.tokens[-1:] == ["*"]:  # the set of solutions
                below = f"attach({below}, tr: {_symbol('∗')})"
                self.tokens.pop()
            atom.below += " " + below
        elif token == "^" and self.tokens and depth < _DEEPEST:
            atom.above += " " + self._argument(depth)
        else:
            self.tokens.append(token)
            return False
        return True


def _symbol(token: str) -> str:
    if token in _SYMBOLS:
        return _SYMBOLS[token]
    if token == "/":
        return _SLASH
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?|[A-Za-zα-ωΑ-ΡΤ-Ω]", token):
        return token
    if re.fullmatch("[A-Za-z]+", token):
        return f'op("{token}")'
    return " ".join(f"\\u{{{ord(character):x}}}" for character in token)


def _joined(atoms: list[_Atom]) -> str:
    """Joins atoms. A slash divides those that touch it, and is stacked where a factor follows, as in `L/2 |e|²`."""
    runs: list[list[_Atom]] = []
    for atom in atoms:
        if runs and atom.is_operand and runs[-1][-1].is_operand:
            runs[-1].append(atom)
        else:
            runs.append([atom])
    sources: list[str] = []
    while runs:
        is_quotient = len(runs) > 2 and runs[0][0].is_operand and str(runs[1][0]) == _SLASH and runs[2][0].is_operand
        following = next((run[0] for run in runs[3:] if run[0].base != _SPACE), None)
        if is_quotient and following and (following.is_operand or following.base in map(_symbol, "Σ∑∫·")):
            above, below = (run[0].bare if len(run) == 1 else " ".join(map(str, run)) for run in (runs[0], runs[2]))
            sources.append(f"frac({above}, {below})")
            del runs[:3]
        else:
            sources += map(str, runs.pop(0))
    return " ".join(filter(None, sources))
