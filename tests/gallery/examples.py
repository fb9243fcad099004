"""The gallery's claims that ask for a worst value, and the sample of them that covers each mechanism."""

import csv
import runpy
from functools import cache
from pathlib import Path

import lyapcheck as lc

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = sorted(path for path in EXAMPLES.glob("*/*.py") if "lc.worst(" in path.read_text("utf-8"))
PEPIT = list(csv.DictReader((EXAMPLES / "pepit.csv").read_text("utf-8").splitlines()))

SAMPLE = {
    "an equation as a hypothesis": "polyak_distance",
    "constants, subgradients and a minimum": "subgradient_method",
    "an error, and a line search": "inexact_line_search",
    "a sum with a proximal step": "proximal_gradient",
    "a set": "online_gradient_descent",
    "resolvents": "splitting_cocoercive",
    "a mean": "sgd_interpolating",
    "a Bregman step": "no_lips_gap",
    "quadratic growth": "growth_constant_steps",
    "a restricted secant inequality": "descent_secant",
    "a contraction": "halpern_contractive",
    "a derivative": "gradient_flow_strongly_convex",
    "a linear map": "descent_after_a_matrix",
    "blocks": "random_blocks_distance",
    "a quadratic part": "proximal_gradient_on_quadratics",
    "a schedule": "silver_convex",
}


@cache
def claims():
    return {one.id: one for path in FILES for one in runpy.run_path(path).values() if isinstance(one, lc.Claim)}
