"""Names a calculation's steps after the variables of a user's loop, so that the third value of `y` is y⁽²⁾."""

from __future__ import annotations

import inspect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from lyapcheck.explaining.notation import Letters, above
from lyapcheck.explaining.traced import Step, StepTape, Traced
from lyapcheck.watchdog import is_users
from theorems.language.approx import Approx

_LATEST = 3
_is_users = cache(is_users)


@dataclass
class Variables:
    """This records which steps each variable of a user's code has held, in order."""

    tape: StepTape
    letters: Letters
    _held: dict[str, list[Step]] = field(default_factory=lambda: defaultdict(list))

    def look(self) -> None:
        """Makes a step of each traced number or vector that the user's running code holds in a variable."""
        for name, values in _variables():
            step, held = self.tape.derived(values), self._held[name]
            if not held and step is not (start := self._start(name)) and start:
                held.append(start)
            if step not in held:
                held.append(step)

    def _start(self, name: str) -> Step | None:
        return next((step for step in self.tape.steps if step.kind == "given" and step.name == name), None)

    def label(self) -> None:
        """Names the steps that were seen. One that two variables have held takes the shorter name."""
        for name in sorted(self._held, key=lambda name: (not self._start(name), len(name))):
            for k, step in enumerate(held := self._held[name]):
                is_free = step.kind == "derived" or (step.kind == "oracle" and step.is_point)
                if is_free and not step.label:
                    step.label = self.letters.symbol(name) + above(f"({k})") * (len(held) > 1)


def _variables() -> Iterator[tuple[str, Any]]:
    """Yields the local variables of the user's running functions, but not their arguments. A list gives its end.

    The entries of a list called xs are values of x.
    """
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if _is_users((code := frame.f_code).co_filename) and code.co_flags & inspect.CO_OPTIMIZED:
            held = {k: v for k, v in frame.f_locals.items() if k not in code.co_varnames[: code.co_argcount]}
            for name, value in held.items():
                is_plural = isinstance(value, list) and name[1:] == "s" and name[0] not in frame.f_locals
                for one in value[-_LATEST:] if isinstance(value, list) else [value]:
                    values = one.value.ravel() if isinstance(one, Approx) else [one]
                    if any(isinstance(entry, Traced) for entry in values):
                        yield name[0] if is_plural else name, values
