"""Imports each public name from the module that defines it."""

from lyapcheck import _folders  # noqa: F401

# isort: split
from generators.members import Member
from generators.minimisation import convex, strongly_convex
from generators.numerics.errors import InputError
from generators.planting import offsets, points
from lyapcheck.claiming import claim
from lyapcheck.interface.proofs import certify
from lyapcheck.interface.rates import Rate, rate
from lyapcheck.interface.runs import Run, check_method, diff, report, verify
from lyapcheck.interface.witnesses import replay, search
from lyapcheck.problems.conventions import equilibrium, program
from lyapcheck.selection import method_named
from lyapcheck.solving import Result, solve
from methods.flows.method import Method
from theorems.classes.block_smooth_convex import BlockSmoothConvex
from theorems.classes.cocoercive import Cocoercive
from theorems.classes.contraction import Contraction
from theorems.classes.convex import Convex
from theorems.classes.convex_set import ConvexSet
from theorems.classes.error_bound import ErrorBound
from theorems.classes.linear import Linear
from theorems.classes.maximal_monotone import MaximalMonotone
from theorems.classes.monotone import Monotone
from theorems.classes.nonexpansive import Nonexpansive
from theorems.classes.part import Part
from theorems.classes.polyak_lojasiewicz import PolyakLojasiewicz
from theorems.classes.quadratic import Quadratic
from theorems.classes.quadratic_growth import QuadraticGrowth
from theorems.classes.restricted_secant import RestrictedSecant
from theorems.classes.smooth import Smooth
from theorems.classes.smooth_convex import SmoothConvex
from theorems.classes.sum import Sum
from theorems.language.approx import exp, log, maximum, mean, minimum, norm, sqrt, square
from theorems.language.claim import Claim, Condition, Experiment
from theorems.language.dynamics import Flow, Iteration
from theorems.language.inequality import at_most, converged, equal, less, never_increases, under_envelope, worst
from theorems.language.ranges import between

__all__ = [
    "BlockSmoothConvex",
    "Claim",
    "Cocoercive",
    "Condition",
    "Contraction",
    "Convex",
    "ConvexSet",
    "ErrorBound",
    "Experiment",
    "Flow",
    "InputError",
    "Iteration",
    "Linear",
    "MaximalMonotone",
    "Member",
    "Method",
    "Monotone",
    "Nonexpansive",
    "Part",
    "PolyakLojasiewicz",
    "Quadratic",
    "QuadraticGrowth",
    "Rate",
    "RestrictedSecant",
    "Result",
    "Run",
    "Smooth",
    "SmoothConvex",
    "Sum",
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
    "mean",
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
    "worst",
]
