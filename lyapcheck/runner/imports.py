"""Finds the code that a user's files can reach, so that a resumed run can tell whether any of it has changed."""

from __future__ import annotations

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from lyapcheck._folders import FOLDERS
from lyapcheck.watchdog import is_users

_NAMED = (".py", ".json", ".toml", ".yaml", ".csv", ".npy", ".npz")
_CODE = (".py", ".so", ".pyd")


def digests(roots: Iterable[Path]) -> dict[str, str]:
    """Returns a digest of each root, and of each module or data file that the roots import or name, however indirectly.

    The imports are read from the source, so one inside a function counts before it has run. An installed package
    gets one digest, of its files' sizes and times.
    """
    queue = [root.resolve() for root in roots]
    folders, found = [str(path.parent) for path in queue], dict[Path, bytes]()
    while queue:
        if (path := queue.pop()) in found:
            continue
        with suppress(OSError):
            if is_users(str(path)) and path.is_file():
                found[path] = path.read_bytes()
                queue += _reached(path, found[path], folders) if path.suffix == ".py" else []
            elif is_users(str(path)):
                found[path] = b""
                queue += _code_in(path)
            else:
                stats = (file.stat() for file in _code_in(path))
                found[path] = repr([(stat.st_size, stat.st_mtime_ns) for stat in stats]).encode()
    names = {path.name for path in found}
    texts = {name: sorted(text for path, text in found.items() if path.name == name) for name in names}
    return {name: hashlib.sha256(repr(texts[name]).encode()).hexdigest()[:16] for name in sorted(names)}


def _code_in(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.suffix in _CODE) if path.is_dir() else [path]


def _reached(path: Path, text: bytes, folders: list[str]) -> Iterator[Path]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (location for alias in node.names for location in _module(alias.name, folders))
        elif isinstance(node, ast.ImportFrom):
            yield from (
                [path.parents[min(node.level, len(path.parents)) - 1]]
                if node.level
                else _module(node.module or "", folders)
            )
        elif isinstance(node, ast.Constant) and isinstance(name := node.value, str) and 0 < len(name) < 200:
            with suppress(OSError, ValueError):  # a text need not be a possible path
                beside = [Path(one, name + end) for one in (str(path.parent), *folders, ".") for end in ("", ".py")]
                yield from (one.resolve() for one in beside if one.suffix in _NAMED and one.is_file())


def _module(name: str, folders: list[str]) -> list[Path]:
    """Returns the file or the folders of a module's top-level package, unless that is Python's or ours."""
    if (top := name.partition(".")[0]) in sys.stdlib_module_names:
        return []
    with suppress(ImportError, ValueError):
        for spec in filter(None, (PathFinder.find_spec(top, folders), find_spec(top))):
            locations = map(Path, spec.submodule_search_locations or [spec.origin or ""])
            return [location.resolve() for location in locations if location.name and location not in FOLDERS]
    return []
