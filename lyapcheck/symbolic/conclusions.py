"""Traces what a paper's claim concludes about a whole run of its method, on the classes of the paper's model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from lyapcheck.kernel.runs import Premise
from lyapcheck.kernel.scope import Json
from lyapcheck.symbolic.models import Modelled
from lyapcheck.symbolic.run_tape import RunTape
from lyapcheck.symbolic.tape import Tape
from lyapcheck.symbolic.values import Formal, Formula, Scalar, Undecided, Vector
from theorems.language.approx import Comparison, square
from theorems.language.certificate import Conclusion, Eventually, Vanishes


@dataclass
class PaperTape(RunTape):
    """The tape of a paper's proof divides into cases at any comparison, and proves each divisor's sign at once."""

    def decide(self, compared: Comparison) -> bool:
        return Tape.decide(self, compared)

    def require_nonzero(self, divisor: Scalar) -> None:
        Tape.require_nonzero(self, divisor)

    def argument(self, value: Any) -> str:
        return self.text(value)

    def elementary(self, value: Scalar, name: str, other: Any = None) -> Any:
        is_factor = name in ("exp", "exponential") or (name == "power" and isinstance(other, Formal | Fraction))
        return (RunTape if is_factor else Tape).elementary(self, value, name, other)

    @contextmanager
    def entered(self, premise: Premise, answers: list[bool]) -> Iterator[None]:
        """Switches this tape to one case of a premise for a while. A copy would not own the hints' values."""
        outer = dict(vars(self))
        vars(self).update(vars(self.within(premise)), answers=answers, _asked=0, memory={"time": self.clock})
        self._values |= outer["_values"]
        try:
            yield
        finally:
            vars(self).update(outer)


@dataclass
class Along(Modelled):
    """A conclusion gets this object as `s`, which stands for an arbitrary state of the run."""

    def initial(self, quantity: Any) -> Any:
        return quantity.first

    @property
    def _tape(self) -> PaperTape:
        assert isinstance(self.tape, PaperTape)
        return self.tape

    def part(self, name: str, start: Formula, moves: Any) -> Any:
        """Adds a part to the state. `moves` gets it, and returns its derivative or its next value."""
        if name not in self.tape.scope.starts:
            part = self._tape.state(type(start), name, start.text)
            self.tape.add({"next": part.text, "is": moves(part).text})
        return type(start)(self.tape, name)

    def energy(self, order: int = 1) -> Any:
        """Returns the integral so far of the squared derivative of this order."""
        rate = square([*self.state, self.output][order])
        return self.part(f"energy{order}", self.tape.constant(Fraction(0)), lambda _: rate)


def along(start: Modelled) -> Along:
    """Declares the run of the claim's method from this start."""
    tape = start.tape
    assert isinstance(tape, PaperTape)
    assert start.process
    method = start.process.method
    tape.parameters = set(tape.scope.names)
    clock = tape.begin(is_flow=tape.is_flow)
    state = {name: tape.state(Vector, name, start.vectors[name].text) for name in method.state}
    tape.memory["time"] = clock.text
    own: dict[str, Any] = {"vectors": {**start.vectors, **state}, "time": clock}
    s = Along(**{one.name: getattr(start, one.name) for one in fields(start)} | own)
    start.problem.s = s
    nexts = [s.output, *s.state[:-1]] if method.discrete else [*s.state[1:], s.output]
    for part, following in zip(state.values(), nexts, strict=True):
        tape.add({"next": part.text, "is": following.text})
    return s


def line(tape: Tape, conclusion: Conclusion) -> Json:
    """Returns a conclusion as one of the kernel's goals."""
    if isinstance(conclusion, Vanishes):
        limit = {"to": tape.solution.text} if conclusion.converges else {}
        return {"goal": conclusion.label, "vanishes": conclusion.residual.text, **limit}
    if isinstance(conclusion, Eventually):
        return {"goal": conclusion.inequality.label, "eventually": tape.states(conclusion.inequality)}
    if conclusion.where is not True and not isinstance(conclusion.where, Undecided):
        raise TypeError("the `where` of a conclusion is one comparison")
    where = {} if conclusion.where is True else {"where": tape.states(conclusion.where)}
    return {"goal": conclusion.label, "states": tape.states(conclusion), **where}
