"""Finds the folders of the source. A checkout has four packages beside this one, and a wheel has them inside it.

This is imported before any of them, to say plainly when, in a checkout, a user's own file hides one.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve().parent
PARENT = _HERE.parent
_BESIDE = [PARENT / name for name in ("generators", "methods", "theorems", "reports") if not (_HERE / name).is_dir()]
FOLDERS = [*_BESIDE, _HERE]

for _folder in _BESIDE:
    _name = _folder.name
    _spec = getattr(sys.modules[_name], "__spec__", None) if _name in sys.modules else find_spec(_name)
    _found = Path(_spec.origin).resolve() if _spec and _spec.origin else None
    if _found != _folder / "__init__.py":
        raise ImportError(
            f"this checkout's package {_name!r} is shadowed by {_found or 'another module of that name'}. An installed "
            f"lyapcheck takes no name but its own: run pip install {PARENT} in your own environment."
        )
