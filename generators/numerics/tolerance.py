"""Sets the one tolerance policy. No claim has an epsilon of its own.

Every input to an inequality carries an error bound that is set here, from its size *before* any cancellation.
`Approx` carries those bounds through the arithmetic, and a violation must exceed their sum.
"""

import sys

EPSILON = sys.float_info.epsilon

ROUNDING = 1024 * EPSILON
"""This is the error of a computed quantity, relative to the terms that it was computed from."""

PRECISE = 1e-40
"""This is that relative error in the arithmetic of 50 digits, which confirms a witness where fractions cannot."""

SOLVED = 1e-5
"""This is the relative error of a worst case that a semidefinite program gives, where real runs are held against it."""

RTOL, ATOL = 1e-10, 1e-12
"""These are the relative and the absolute tolerance of each step of the integrator."""

COARSENESS = (1, 30, 1000)
"""The tolerances and the error bounds are multiplied by each of these in turn, until the integrator finishes."""

GLOBAL_ERROR = 1000
"""This is a trajectory's error, in units of one step's. At the kinks of a projection, LSODA's is about 7."""

STATED_ERROR = 50
"""This replaces `GLOBAL_ERROR` where a user's stated accuracy, an upper bound already, sets the tolerance."""

DRIFT = 16 * EPSILON
"""Rounding in a flow's right-hand side adds this to a trajectory's error in unit time, relative to its terms."""

PERTURBATION_FACTOR = 4
"""A plain loop's error is this multiple of how far its result moves when its inputs move by their error bounds."""

ROUGH_RTOL = 1e-4
"""This is the tolerance of a rough run, which only finds how long a flow stays defined. No check reads its states."""

INFORMATIVE = 1e-2
"""A check counts as evidence only if its error bound is below this fraction of what it compares."""

CONVERGED = 1e-3
"""A process has converged when its distance from the solutions has shrunk by this factor."""

TAIL = 0.2
"""A process has converged to one point when it moves less than `CONVERGED` asks over this last fraction of its time."""

DIFFERENCE_STEP = 2.0**-17
"""This is the step of second-order differences. It is near the cube root of EPSILON, and exact in binary."""

KINK = 1e-4
"""A map has no derivative where its one-sided differences disagree by this fraction."""
