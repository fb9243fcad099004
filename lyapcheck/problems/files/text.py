"""Turns a file's bytes into lines, whatever its compression, encoding and line ends."""

import codecs
import gzip
import re
import stat
import zlib
from pathlib import Path

from generators.numerics.errors import InputError
from lyapcheck.problems.files.model import MAX_BYTES

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or another Office file. Save the sheet as CSV",
    b"BZh91AY": "packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or use gzip",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LINE_END = re.compile("\r\r\n|\r\n|[\r\n\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u202a-\u202e\u2060]")
MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‒‐‑﹣－", "-"))


class LineError(InputError):
    """This is a fault on one line of a file."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(line, message)
        self.line, self.message = line, message

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"


def quote(text: str) -> str:
    """Returns the user's text for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def load(path: Path) -> tuple[list[str], list[str]]:
    """Returns the lines of a file, and notes on how they were decoded."""
    text, notes = _decode(_unpack(path))
    text = _INVISIBLE.sub("", text).rstrip("\x1a \t\r\n")  # DOS ends a file with Ctrl-Z.
    if control := _CONTROL.search(text):
        raise LineError(
            len(_LINE_END.findall(text, 0, control.start())) + 1,
            f"the control character {quote(control[0])} shows that this is a binary file, or damaged text.",
        )
    if not text.strip():
        raise InputError("the file is empty.")
    return _LINE_END.split(text), notes


def _unpack(path: Path) -> bytes:
    too_large = f"the file holds more than the limit of {MAX_BYTES:,} bytes, when unpacked."
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a directory. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a pipe or a device. Save the problem to a file.")
        if status.st_size > MAX_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            if packed:
                # Measure first, in pieces, so that a file past the limit is never held in memory.
                with gzip.open(file) as stream:
                    if stream.seek(MAX_BYTES + 1) > MAX_BYTES:
                        raise InputError(too_large)
                    stream.seek(0)
                    return stream.read()
            return file.read()
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except EOFError:
        raise InputError("the gzip file is truncated. Copy it again.") from None
    except (gzip.BadGzipFile, zlib.error):
        raise InputError("the gzip file is corrupt. Copy it again.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None


def _decode(data: bytes) -> tuple[str, list[str]]:
    for start, kind in _CONTAINERS.items():
        if data.startswith(start):
            raise InputError(f"this is a binary file, {kind}.")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None:
        # UTF-16 with no mark: most characters are ASCII, so every other byte is zero.
        even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
        if max(even, odd) > 4 * min(even, odd) + min(len(data), 4096) / 4:
            encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), []
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the {encoding.upper()} text is truncated or corrupt. Save it again.") from None
    note = "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8."
    return data.decode("cp1252", errors="replace"), [note]
