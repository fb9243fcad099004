"""Finds the papers: every folder here that defines `PAPER`."""

import importlib
from functools import cache
from pathlib import Path
from types import ModuleType

from theorems.language.claim import Claim, Paper

_FOLDER = Path(__file__).parent


def modules(name: str) -> list[ModuleType]:
    """Imports the module of this name in each folder that has one."""
    names = sorted(f".{path.parent.name}.{name}".removesuffix(".__init__") for path in _FOLDER.glob(f"*/{name}.py"))
    return [importlib.import_module(name, __package__) for name in names]


@cache
def papers() -> tuple[Paper, ...]:
    """Returns the papers, in the order of their `ORDER`, and then of their names."""
    found = [module for module in modules("__init__") if hasattr(module, "PAPER")]
    return tuple(m.PAPER for m in sorted(found, key=lambda m: getattr(m, "ORDER", float("inf"))))


def claims() -> list[Claim]:
    return [claim for paper in papers() for section in paper.sections for claim in section.claims]


def stored_witness(claim: Claim) -> Path:
    """Returns the path of the minimal witness that a false statement or a control keeps."""
    return _FOLDER / claim.id.partition(".")[0].replace("-", "_") / "witnesses" / f"{claim.id}.json"
