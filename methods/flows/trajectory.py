"""Holds a method's states over time, with bounds on their errors."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from generators.numerics.precise import Array


@dataclass(frozen=True)
class Trajectory:
    times: Array
    """These are the times, or for an iteration the numbers of the steps."""
    states: Array
    """These are indexed by time, part of the state, and coordinate."""
    error: Array
    """This is a bound on the error of `states`, which broadcasts to their shape."""
    energy: Array | None = None
    """For a flow, this is ∫|x⁽ᵏ⁾|² so far, for k from 1 to the order."""
    energy_error: Array | None = None
    reached: float | None = None
    """If the budget ran out, this is the last time that is known."""

    def rows(self, rows: Array) -> Trajectory:
        energies = [None if energy is None else energy[rows] for energy in (self.energy, self.energy_error)]
        return Trajectory(self.times[rows], self.states[rows], self.error[rows], energies[0], energies[1], self.reached)

    def padded(self, times: Array) -> Trajectory:
        """Continues the trajectory to further times, at which nothing is known."""
        if len(times) == len(self.times):
            return self
        path = self.rows(np.minimum(np.arange(len(times)), len(self.times) - 1))
        unknown = np.where(np.arange(len(times)) < len(self.times), 0, np.inf)[:, None]
        energy_error = None if path.energy_error is None else path.energy_error + unknown
        return replace(path, times=times, error=path.error + unknown[:, None], energy_error=energy_error)

    def short_of(self, times: Array) -> Trajectory:
        """Pads a trajectory whose budget ran out before the last of these times, and notes how far it got."""
        is_short = len(self.times) < len(times)
        return replace(self.padded(times), reached=float(self.times[-1])) if is_short else self
