"""Loads users' Python files and functions, and guards against what they may do."""

from __future__ import annotations

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from lyapcheck import watchdog
from lyapcheck._folders import FOLDERS
from lyapcheck.watchdog import is_users
from methods.flows.method import Method, signature
from theorems.language.mistakes import UsageError


@dataclass(frozen=True)
class File:
    """This is a user's file, with its text, so that a worker on another machine can load it too."""

    path: Path
    text: bytes

    @staticmethod
    def read(path: Path) -> File:
        try:
            return File(path.resolve(), path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.text).hexdigest()[:16]

    def load(self) -> ModuleType:
        """Runs the file as a module, once in each watched block, at whose end it and its neighbours are forgotten.

        The module has the file's name, which caches such as Numba's keep; but it displaces no module of that name.
        """
        if self in LOADED:
            return LOADED[self]
        name, folder = self.path.stem.replace("__main__", "main"), str(self.path.parent)
        module = ModuleType(name)
        module.__file__ = str(self.path)
        if leaving := watchdog.leaving():
            leaving.callback(_forget, self, folder not in sys.path, set(sys.modules))
        _make_way(self.path.parent)
        with suppress(ImportError, ValueError):  # dataclasses need some module of that name
            if (found := find_spec(name.replace(".", "_"))) and not is_users(found.origin or ""):
                import_module(name)
        sys.modules.setdefault(name, module)
        wrote, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            exec(compile(self.text, self.path, "exec", dont_inherit=True), module.__dict__)
        except (Exception, SystemExit) as error:
            hidden = [one.name for one in FOLDERS[:-1] if self.path.with_name(f"{one.name}.py").exists()]
            remedy = "".join(f"; in a clone, our package hides your {name}.py, so rename it" for name in hidden[:1])
            raise InputError(f"cannot load {self.path}: {explain(error, self.path)}{remedy}") from None
        finally:
            sys.dont_write_bytecode = wrote
        LOADED[self] = module
        return module

    def member(self, name: str) -> object:
        return getattr(self.load(), name)


LOADED: dict[File, ModuleType] = {}


def _from(folder: Path, names: Iterable[str]) -> list[str]:
    """Returns those of the named modules that were found in this folder."""
    files = {name: getattr(sys.modules.get(name), "__dict__", {}).get("__file__") for name in names}
    inside = {name: Path(file) for name, file in files.items() if file and is_users(file)}
    return [
        name
        for name, file in inside.items()
        if file.is_relative_to(folder / name.partition(".")[0]) or file.parent == folder
    ]


def _make_way(folder: Path) -> None:
    """Puts a user's folder on the import path: after ours and the libraries, and before other users' folders."""
    others = {file.path.parent for file in LOADED} - {folder}
    for name in (name for other in others for name in _from(other, list(sys.modules)) if name != "__main__"):
        if (folder / f"{name}.py").exists():
            del sys.modules[name]
    if str(folder) not in sys.path:
        places = [i for i, entry in enumerate(sys.path) if Path(entry) in others]
        sys.path.insert(min(places, default=len(sys.path)), str(folder))


def _forget(file: File, is_new_folder: bool, before: set[str]) -> None:
    LOADED.pop(file, None)
    for name in _from(file.path.parent, sys.modules.keys() - before):
        del sys.modules[name]
    if is_new_folder and str(file.path.parent) in sys.path:
        sys.path.remove(str(file.path.parent))


def place(error: BaseException, path: Path | None = None) -> str:
    """Returns, in brackets, the last line that an exception passed in `path`, or else in any of the user's code."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if (f.filename == str(path) if path else is_users(f.filename))]
    return f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""


def explain(error: BaseException, path: Path | None = None) -> str:
    """Describes an exception in one line, with the user's line at which it arose, or else the last line of ours."""
    if isinstance(error, UsageError):
        return str(error) if ", line " in str(error) else f"{error}{place(error, path)}"
    last = [] if path else traceback.extract_tb(error.__traceback__)[-1:]
    where = place(error, path) or "".join(f" ({Path(f.filename).name}, line {f.lineno})" for f in last)
    if isinstance(error, AttributeError) and error.name == "first":
        return f'`.first` is for a claim, not its method: keep the start in a variable of the state, as x0="x"{where}'
    return f"{error}{where}" if isinstance(error, InputError) else f"{type(error).__name__}: {error}{where}"


@dataclass(frozen=True)
class Guarded:
    """This wraps a user's function in the place of a method.

    Whatever it does wrong becomes a SolverError that says so.
    """

    function: Callable[..., Any]

    @staticmethod
    def replacing(method: Method, function: Any) -> Guarded:
        expected = f"{method.name} needs a function {method.signature}"
        if not callable(function):
            raise InputError(f"{expected}, but got a {type(function).__name__}")
        try:
            signature(function).bind(None, *method.state, **dict.fromkeys(method.keywords))
        except TypeError as error:
            raise InputError(f"{expected}, but got f{signature(function)}: {error}") from None
        except ValueError:
            pass  # a compiled function may not tell its signature
        return Guarded(function)

    @property
    def place(self) -> str:
        """Returns where the function is defined, as FILE.py:FUNCTION."""
        code = getattr(self.function, "__code__", None)
        return f"{code.co_filename}:{code.co_name}" if code else "FILE.py:FUNCTION"

    def guest_call(self, problem: Any, *state: Array, **parameters: Any) -> Array:
        copies = [part.copy() for part in state]
        try:
            result = self.function(problem, *copies, **parameters)
        except SolverError:
            raise
        except (Exception, SystemExit) as error:
            code = getattr(self.function, "__code__", None)
            raise SolverError(f"the function raised {explain(error, code and Path(code.co_filename))}") from None
        if any(copy.tobytes() != part.tobytes() for copy, part in zip(copies, state, strict=True)):
            raise SolverError("the function changed its argument in place")
        return _checked(result, state[0].shape)

    __call__ = guest_call


def _checked(result: Any, shape: tuple[int, ...]) -> Array:
    if result is None:
        raise SolverError("the function returned None")
    try:
        array = np.array(result).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise SolverError(f"the function returned a {type(result).__name__} that is not an array of reals") from None
    if array.shape != shape:
        raise SolverError(f"the function returned shape {array.shape}, where {shape} is needed")
    if not np.isfinite(array).all():
        raise SolverError("the function returned NaN or an infinity")
    return array
