"""Where each public name comes from."""

from lyapcheck import _folders  # noqa: F401

# isort: split
from generators.minimisation import convex, strongly_convex
from generators.numerics.errors import InputError
from generators.planting import offsets, points
from lyapcheck.interface.proofs import certify
from lyapcheck.interface.rates import Rate, rate
from lyapcheck.interface.runs import Run, check_method, diff, report, verify
from lyapcheck.interface.witnesses import replay, search
from lyapcheck.problems.conventions import equilibrium, program
from lyapcheck.selection import method_named
from lyapcheck.solving import Result, solve
from methods.flows.method import Method
from theorems.classes.cocoercive import Cocoercive
from theorems.classes.monotone import Monotone
from theorems.classes.nonexpansive import Nonexpansive
from theorems.classes.smooth import Smooth
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.approx import exp, log, maximum, minimum, norm, sqrt, square
from theorems.language.claim import Claim, Condition, Experiment
from theorems.language.dynamics import Flow, Iteration
from theorems.language.inequality import at_most, converged, equal, less, never_increases, under_envelope
from theorems.language.ranges import between
from theorems.short import claim

__all__ = [
    "Claim",
    "Cocoercive",
    "Condition",
    "Experiment",
    "Flow",
    "InputError",
    "Iteration",
    "Method",
    "Monotone",
    "Nonexpansive",
    "Rate",
    "Result",
    "Run",
    "Smooth",
    "SmoothConvex",
    "at_most",
    "between",
    "certify",
    "check_method",
    "claim",
    "converged",
    "convex",
    "diff",
    "equal",
    "equilibrium",
    "exp",
    "less",
    "log",
    "maximum",
    "method_named",
    "minimum",
    "never_increases",
    "norm",
    "offsets",
    "points",
    "program",
    "rate",
    "replay",
    "report",
    "search",
    "solve",
    "sqrt",
    "square",
    "strongly_convex",
    "under_envelope",
    "verify",
]
