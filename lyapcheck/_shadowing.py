"""Says plainly when a user's own file hides one of our top-level packages. Imported before any of them."""

import sys
from importlib.util import find_spec
from pathlib import Path

for _name in ("generators", "methods", "theorems", "reports"):
    _spec = getattr(sys.modules[_name], "__spec__", None) if _name in sys.modules else find_spec(_name)
    _found = Path(_spec.origin).resolve() if _spec and _spec.origin else None
    if _found != (Path(__file__).parent.parent / _name / "__init__.py").resolve():
        raise ImportError(
            f"lyapcheck's package {_name!r} is shadowed by {_found or 'another module of that name'}. Rename yours, "
            "or move it off Python's path; the lyapcheck command can load it under any name."
        )
