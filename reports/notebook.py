"""Shows a run as HTML, for a notebook: a table, and then the failures and the figures."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape

from reports import standing
from reports.panels import svg
from reports.pdf import curves
from reports.record import Counterexample, Run

_MOST_FIGURES = 8


def lines_of(found: Counterexample) -> list[str]:
    return [*found["instance"], *found.get("calculation", ()), found["sides"]]


def html(run: Run, failures: Sequence[str]) -> str:
    rows = [("claim", "verdict", "instances", "undecided", "checks", "tightness", "attack")]
    blocks, drawn = [f"<pre>{escape(failure)}</pre>" for failure in failures], list[str]()
    for claim in run["claims"]:
        tightness = "" if claim["tightness"] is None else f"{claim['tightness']:.3g}"
        counts = str(claim["instances"]), str(claim["undecided"]), str(claim["checks"])
        rows.append((claim["id"], standing.of_claim(claim, run).words, *counts, tightness, claim["attack"]["how"]))
        if claim["as_expected"] and (found := claim["counterexample"]) and not claim["paper"]:
            blocks.append(f"<pre>{escape(chr(10).join([claim['id'], *lines_of(found)]))}</pre>")
        if curves.clearest([claim]) and len(drawn) < _MOST_FIGURES:
            picture = curves.picture(claim)
            image = base64.b64encode(svg(picture["panels"], standalone=True).encode()).decode()
            caption = escape(f"{claim['id']}. {picture['caption']}")
            drawn.append(
                f'<figure><img src="data:image/svg+xml;base64,{image}"><figcaption>{caption}</figcaption></figure>'
            )
    tags = ["th"] + ["td"] * len(run["claims"])
    lines = ["".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) for tag, row in zip(tags, rows, strict=True)]
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    # The class keeps MathJax from reading a user's dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{table}</table>{"".join(blocks + drawn)}</div>'
