"""Defines the errors by which a computation stops short."""


class InputError(ValueError):
    """Something that the user supplied cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A numerical routine gave no answer that can be trusted. This never refutes a claim."""


class EmptySetError(SolverError):
    """The set to project on is empty."""


class UnmetError(ValueError):
    """An instance breaks a hypothesis that shows only when the statement runs. The message is that hypothesis."""


class NoSolutionError(UnmetError):
    """An oracle has no answer on this problem, as where a minimum is not attained."""
