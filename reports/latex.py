"""Turns Unicode words and formulas into LaTeX that needs no package. No user's text can run as a command."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

from reports import standing
from reports.record import Counterexample
from reports.written import FUNCTIONS, blocks, runs

_SYMBOLS = {
    "−": "-",
    "*": "^{*}",
    "_": r"\_",
    "′": "'",
    "″": "''",
    "‴": "'''",
    "⁗": "''''",
    "ℝ": r"\mathbf{R}",
    "½": "1/2",
}
_SYMBOLS |= {
    symbol: f"\\{name} "
    for symbol, name in zip(
        "⟨⟩≥≤·…ℓ∇∞∘×√∈≠→↦⋮∂",
        "langle rangle ge le cdot dots ell nabla infty circ times surd in ne to mapsto vdots partial".split(),  # noqa: SIM905
        strict=True,
    )
}
_TEXT = {c: f"\\{c}" for c in "#$%&_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "“": "``", "”": "''"}
_TEXT |= {"–": "--", "ö": r"\"o"}
_ACCENTS = {"\u0307": "dot", "\u0308": "ddot", "\u0304": "bar", "\u0302": "hat"}
_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"
_SUBSCRIPT = re.compile(
    r"(\\pi |(?<![A-Za-z])[Jnr]|prox|lmo|argmin)\\_(?:(\\Omega \^\{\*\}|X\^\{\*\}|[A-Za-z]\b)|\(([^()]*)\))(?=[(,' ]|$)"
)


def _symbol(c: str) -> str | None:
    """Returns the LaTeX for a character in a formula, or None if it has no special form."""
    level, (base, *marks) = unicodedata.decomposition(c).partition(" ")[0], list(unicodedata.normalize("NFD", c))
    if level in ("<sub>", "<super>"):
        plain = unicodedata.normalize("NFKC", c)
        return f"{'_' if level == '<sub>' else '^'}{{{_symbol(plain) or plain}}}"
    if marks and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if "α" <= c <= "ω" or c in _CAPITALS:
        name = unicodedata.name(c).split()[-1].lower().replace("lamda", "lambda").replace("omicron", "circ")
        return f"\\{name.capitalize() if c in _CAPITALS else name} "
    return _SYMBOLS.get(c)


def _joined_scripts(tex: str) -> str:
    while (joined := re.sub(r"([_^])\{([^{}]*)\}\1\{", r"\1{\2", tex)) != tex:
        tex = joined
    return re.sub(r"(\^\{[^{}]*\}(?:_\{[^{}]*\})?)(?=[\^'])", r"\1{}", tex)


def formula(text: str) -> str:
    """Returns a Unicode formula as LaTeX between dollar signs."""
    text = re.sub(r"(\d)e([-+]\d+)", lambda power: f"{power[1]}·10^({int(power[2])})", text)
    tex = "".join(
        _symbol(c) or (c if c.isascii() and c.isprintable() and c not in "#$%&{}\\~" else "") + c * (c in _ACCENTS)
        for c in text
    )
    tex = _SUBSCRIPT.sub(lambda found: f"{found[1]}_{{{found[2] or found[3]}}}", _joined_scripts(tex))
    for mark, accent in _ACCENTS.items():
        tex = re.sub(f"([A-Za-z]){mark}", rf"\\{accent}{{\1}}", tex).replace(mark, "")
    tex = re.sub(r"\^(?!\{)", r"{}^\\wedge ", re.sub(r"\^\(([^()]*)\)", r"^{\1}", tex))
    tex = re.sub(rf"(?<![\\a-z])({FUNCTIONS}|value|per)(?![A-Za-z])", r"\\mathop{\\mathrm{\1}}", _joined_scripts(tex))
    return "$" + re.sub(r"(?<![\d.])(\d+)/(\d+)(?![\d.^])", r"\\frac{\1}{\2}", tex) + "$"


def text(words: str) -> str:
    """Returns words as LaTeX, with each special character escaped."""

    def piece(found: re.Match[str]) -> str:
        if found[0] in _TEXT:
            return _TEXT[found[0]]
        return formula(found[0]) if len(found[0]) > 1 or found[0] in "<>|" or _symbol(found[0]) else "?"

    shown = "".join(c if c.isprintable() else " " for c in words)
    return re.sub(r"[A-Za-z][\u0300-\u036f]|[#$%&_{}\\^~<>|]|[^\x00-\x7f]", piece, shown)


def mixed(line: str) -> str:
    """Converts a line of words and formulas. Words are those of three letters or more, and a few short ones."""
    parts = runs(line)
    return " ".join(text(p.strip()) if k % 2 else formula(p.strip()) for k, p in enumerate(parts) if p.strip())


def _steps(lines: Sequence[str]) -> Iterator[str]:
    for is_table, rows in blocks(lines):
        if not is_table:
            yield from (mixed(line) for (line,) in rows)
            continue
        head, *body = (" & ".join(formula(cell) if cell else "" for cell in row) + r" \\ " for row in rows)
        yield rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}{head}\hline {''.join(body)}\end{{tabular}}"


def _item(line: str) -> str:
    head, cases = standing.cases(line)
    name, _, rest = head.partition(": ")
    rows = r" \\ ".join(rf"{formula(value)[1:-1]} & \mbox{{{mixed(where)}}}" for value, where in cases)
    table = rf" $\left\{{\begin{{array}}{{ll}}{rows}\end{{array}}\right.$" * bool(cases)
    return rf"\item[{{{text(name)}:}}] {text(rest) if name == 'along' else mixed(rest)}{table}"


def counterexample(claim: str, statement: str, found: Counterexample, figure: str | None) -> str:
    """Writes a counterexample as LaTeX. With a `figure`, it needs the package graphicx."""
    label, steps = found["inequality"], found.get("calculation", [])
    lines = [rf"\paragraph{{A counterexample to {text(claim)}.}} {text(statement)}"]
    lines += [r"\begin{description}", *map(_item, found["instance"]), r"\end{description}"]
    lines += [r"Then \begin{flushleft}", "\\\\{}\n".join(_steps(steps)), r"\end{flushleft}"] * bool(steps)
    sides = found["sides"].removeprefix(f"“{label}”").strip()
    lines.append(f"{text(f'So “{label}”')} {mixed(sides)}, which is false. This was computed {text(found['how'])}.")
    if figure and (picture := found.get("picture")):
        lines += [r"\begin{figure}[h]", rf"\includegraphics[width=\linewidth]{{{figure}}}"]
        lines += [rf"\caption{{{text(picture['caption'])}}}", r"\end{figure}"]
    return "\n".join(lines) + "\n"
