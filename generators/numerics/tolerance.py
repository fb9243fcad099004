"""The one tolerance policy. No claim has an epsilon of its own.

Every input to an inequality carries an error bound that is set here, from its size *before* any cancellation.
`Approx` carries those bounds through the arithmetic, and a violation must exceed their sum.
"""

import sys

EPSILON = sys.float_info.epsilon

ROUNDING = 1024 * EPSILON
"""The error of a computed quantity, relative to the terms that it was computed from."""

PRECISE = 1e-40
"""The same, in the arithmetic of 50 digits that confirms a witness where fractions cannot."""

RTOL, ATOL = 1e-10, 1e-12
"""What the integrator is asked for, at each step."""

COARSENESS = (1, 30, 1000)
"""What they are multiplied by, with the error bounds, when the integrator cannot finish with the ones before."""

GLOBAL_ERROR = 1000
"""A trajectory's error, in units of one step's. At the kinks of a projection, LSODA's is about 7."""

STATED_ERROR = 50
"""The same, where a user's stated accuracy sets the steps' tolerance: that is an upper bound already."""

DRIFT = 16 * EPSILON
"""What rounding in the field adds to a trajectory's error in unit time, relative to the field's terms."""

SHAKEN = 4
"""The error of a plain loop's result, in units of how far it moves when its inputs move by their error bounds."""

ROUGH_RTOL = 1e-4
"""For a rough run, which only finds how long a flow stays defined. No check reads its states."""

INFORMATIVE = 1e-2
"""A check counts as evidence only if its error bound is below this share of what it compares."""

CONVERGED = 1e-3
"""A process has converged when its distance from the solutions has shrunk by this factor."""

TAIL = 0.2
"""It has converged to a point when it moves no further than that over this last share of its time."""

DIFFERENCE_STEP = 2.0**-17
"""The step of second-order differences: near the cube root of EPSILON, and exact in binary."""

KINK = 1e-4
"""A map has no derivative where its one-sided differences disagree by this share."""
