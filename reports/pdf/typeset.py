"""Writes the PDF report. Typst lays it out from data, so nothing in a run is ever read as markup."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO, cast

from reports.folder import REPORT, atomically
from reports.record import Panel, Run

TEMPLATE = Path(__file__).with_name("template")

_UNPRINTABLE = r"\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_OTHER_SCRIPTS = re.compile(r"[\u0530-\u1cff\u2e80-\ua6ff\ua800-\ud7ff\uf900-\ufaff\ufb50-\uffef\U0001f000-\U0003ffff]")


def drawn(pictures: Sequence[Sequence[Panel]]) -> list[str]:
    from reports.panels import svg

    return list(map(svg, pictures))


def write_pdf(
    run: Run, folder: Path, name: str = REPORT, draw: Callable[[Sequence[Sequence[Panel]]], list[str]] = drawn
) -> None:
    import typst

    from reports.pdf.content import Content

    fonts, missing = _fonts(set(_OTHER_SCRIPTS.findall(json.dumps(run, ensure_ascii=False))))
    content = Content(_printable(run, re.compile(f"[{_UNPRINTABLE}{''.join(missing)}]")))
    inputs = {"report": json.dumps(content.document())}
    inputs |= zip(content.drawings, draw(list(content.drawings.values())), strict=True)
    pdf = typst.compile(str(TEMPLATE / "report.typ"), font_paths=fonts, ignore_system_fonts=True, sys_inputs=inputs)
    with atomically(folder / name) as file:
        cast(TextIO, file).buffer.write(pdf)


def _fonts(letters: set[str]) -> tuple[list[str], set[str]]:
    """Returns the folders of this machine's fonts for letters that Typst's own lack, and the letters that none has."""
    from matplotlib import font_manager, ft2font

    folders: list[str] = []
    for path in sorted(font_manager.findSystemFonts()) if letters else ():
        with suppress(RuntimeError, OSError):
            font = ft2font.FT2Font(path)
            if held := {letter for letter in letters if font.get_char_index(ord(letter))}:
                folders, letters = [*folders, str(Path(path).parent)], letters - held
    return folders, letters


def _printable(thing: Any, unprintable: re.Pattern[str]) -> Any:
    """Replaces control characters, undecodable bytes and letters with no font by escapes."""
    if isinstance(thing, str):
        return unprintable.sub(lambda found: ascii(found[0])[1:-1], thing)
    if isinstance(thing, dict):
        return {name: _printable(value, unprintable) for name, value in thing.items()}
    return [_printable(item, unprintable) for item in thing] if isinstance(thing, list | tuple) else thing
