"""Writes expressions, numbers and names in mathematical notation."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from generators.numerics.precise import Precise
from lyapcheck.explaining.expressions import Tree
from lyapcheck.explaining.traced import Step

_BELOW, _ABOVE = (str.maketrans("0123456789+-()", digits) for digits in ("₀₁₂₃₄₅₆₇₈₉₊₋₍₎", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾"))
_BINDING = {"+": 1, "-": 1, "neg": 2, "/": 2, "*": 3, "^": 4}
_LETTERS = {
    "projection": {"terms": "π is the projection on the set"},
    "prediction": {"point": "v", "terms": "π is the projection on the set, and ū is π(v − αF(v))"},
    "interior": {
        "lipschitz": "L₀",
        "multiplier": "p*",
        "projection": "π_Q",
        "terms": "π is the projection on the points z of the set with |z − x|²/2 + α(⟨∇g(x), z − x⟩ + g(x)) ≤ 0",
    },
    "barrier": {
        "multiplier": "u*",
        "terms": "L is f + ⟨u, g⟩, G is diag θ(x), Γ is g′Gg′ᵀ, and M is L − ⟨∇L, G∇L⟩/(2τ)",
    },
    "fourth-order": {
        "point": "u",
        "objective": "J",
        "terms": "uₖ is the derivative of order k, and P is the projection on the points z of the set with "
        "g(u) + ⟨∇g(u), z − u⟩ ≤ 0",
    },
}
_LONGEST_FRACTION = 15


def below(index: object) -> str:
    return str(index).translate(_BELOW)


def above(index: object) -> str:
    return str(index).translate(_ABOVE)


def part_symbol(name: str) -> str:
    """Returns the symbol of a problem's part: f₂ for the member f_2 of a list, and otherwise its name."""
    return re.sub(r"_(\d+)$", lambda found: below(found[1]), name)


def subscripted(letter: str, subscript: str) -> str:
    """Writes a symbol such as prox_g or prox_(f + g)."""
    return f"{letter}_{subscript}" if len(subscript) == 1 else f"{letter}_({subscript})"


@dataclass(frozen=True)
class Letters:
    """These are the symbols that a paper uses."""

    point: str = "x"
    objective: str = "f"
    lipschitz: str = "L"
    multiplier: str = "λ*"
    projection: str = "π"
    terms: str = ""
    """This defines the symbols in the equations of the paper's methods."""

    @staticmethod
    def of(experiment: str) -> Letters:
        return Letters(**_LETTERS.get(experiment.partition(".")[0], {}))

    def derivative(self, letter: str, order: int) -> str:
        if letter == "u" or order > 2 or len(letter) > 1:
            return letter + ("′″‴⁗"[order - 1] if order <= 4 else above(f"({order})"))
        return unicodedata.normalize("NFC", letter + "\u0307\u0308"[order - 1])

    def order(self, name: str) -> int:
        """Returns which derivative of the point the vector of this name is, or 0 if it is none."""
        return 1 if name == "velocity" else int(name[1]) if re.fullmatch("u[123]", name) else 0

    def symbol(self, name: str) -> str:
        """Returns the symbol for the name of a parameter or a vector."""
        if order := self.order(name):
            return self.derivative(self.point, order)
        letters = name.rstrip("0123456789")
        try:
            return unicodedata.lookup(f"GREEK SMALL LETTER {letters}") + below(name[len(letters) :])
        except KeyError:
            return {"x": self.point, "previous": f"{self.point}⁻", "ell": "ℓ"}.get(name, name)


def numeral(numbers: Any, form: Literal["fraction", "decimal"] | None = None) -> str:
    """Writes numbers in `form`, or else each in the form that is easier to read. A rounded one ends in dots."""
    if (array := np.asarray(numbers, dtype=object).squeeze()).ndim:
        text = f"({', '.join(numeral(entry, form) for entry in array)})"
        if form or not _is_mixed(text):
            return text
        decimals = numeral(array, "decimal")
        return numeral(array, "fraction") if "…" in decimals and are_fractions(array.flat) else decimals
    number = Precise(array[()])
    fraction, decimal = str(number) if number.exact and form != "decimal" else "", f"{float(number):.12g}"
    is_short = len(decimal) < 12 and np.isclose(float(decimal), float(number), 1e-14, 0)
    is_simple = re.fullmatch(r"-?(\d{1,9}|\d+/\d\d?|1/\d{1,5})", fraction) or (0 < len(fraction) < 14 and not is_short)
    if is_simple or form == "fraction":
        text = fraction
    else:
        text = decimal if is_short else re.sub("(e|$)", r"…\1", f"{float(number):#.6g}", count=1)
    text = re.sub(r"e\+?(-?)0*(\d+)", lambda power: f"·10{above(power[1] + power[2])}", text)
    return re.sub(r"^(−?)1·", r"\1", text.replace("-", "−").replace("inf", "∞"))


def _is_mixed(text: str) -> bool:
    """Tells whether a text has both fractions and decimals."""
    return "/" in text and bool(re.search("[.⁻]", text))


def are_fractions(numbers: Iterable[Any]) -> bool:
    """Tells whether all of these numbers are exact, and short enough to be read as fractions."""
    return all(isinstance(n, Precise) and n.exact and len(str(n)) <= _LONGEST_FRACTION for n in numbers)


def numerals(compared: Sequence[Any]) -> list[str]:
    """Writes numbers or vectors that a reader will compare, so that no fraction stands beside a decimal."""
    texts = [numeral(numbers) for numbers in compared]
    if not _is_mixed("".join(texts)):
        return texts
    is_exact = are_fractions(entry for numbers in compared for entry in np.ravel(numbers))
    return [numeral(numbers, "fraction" if is_exact else "decimal") for numbers in compared]


def written(tree: Tree, name: Callable[[Step], str]) -> str:
    def inner(part: Tree, least: int) -> str:
        text = written(part, name)
        binding = _BINDING.get(part.op, 2 if part.op == "number" and re.search("[−/·]", text) else 5)
        return f"({text})" if binding < least else text

    a, b = [*tree.parts, tree, tree][:2]
    match tree.op:
        case "number":
            return numeral(tree.value)
        case "name":
            step, first = tree.value
            if tree.width == step.values.size:
                return name(step)
            if step.values.shape[1:] == (tree.width,):
                return name(step) + below(first // tree.width + 1)
            entries = [name(step) + below(first + k + 1) for k in range(tree.width)]
            return entries[0] if tree.width == 1 else f"({', '.join(entries)})"
        case "tuple":
            return f"({', '.join(inner(part, 0) for part in tree.parts)})"
        case "+" | "-":
            right = inner(b, 2 if tree.op == "-" else 1)
            return f"{inner(a, 1)} {'+' if tree.op == '+' else '−'} {f'({right})' if right[0] == '−' else right}"
        case "*":
            left, right = inner(a, 2 if a.op == "number" and a.value.number == int(float(a.value)) else 3), inner(b, 3)
            needs_dot = bool(re.search("[A-Za-z]{2}$|…$", left) or re.match(r"\d|[a-z]{2}", right))
            needs_dot = needs_dot or (left[-1] == ")" and a.op not in ("+", "-", "/", "number"))
            return left + ("∘" if a.width > 1 else "·" if needs_dot else "") + right
        case "/":
            return f"{inner(a, 3)}/{inner(b, 4)}"
        case "neg":
            return f"−{inner(a, 3 if a.op == 'number' else 2)}"
        case "^":
            is_whole = b.op == "number" and float(b.value) % 1 == 0
            base = f"({inner(a, 0)})" if a.op == "dot" and a.parts[0] is a.parts[1] else inner(a, 5)
            base = f"({base})" if base[-1] in "*⁺⁻⁾" else base
            return base + (above(int(float(b.value))) if is_whole else f"^({inner(b, 0)})")
        case "dot":
            return f"|{inner(a, 0)}|²" if a is b else f"⟨{inner(a, 0)}, {inner(b, 0)}⟩"
        case "sqrt" if a.op == "dot" and a.parts[0] is a.parts[1]:
            return f"|{inner(a.parts[0], 0)}|"
        case "abs":
            return f"|{inner(a, 0)}|"
        case "log1p":
            return f"log(1 + {inner(a, 1)})"
    return f"{'√' if tree.op == 'sqrt' else tree.op}({inner(a, 0)})"
