"""A paper's model is trusted. So all that it lets a proof assume must hold on the instances of each claim."""

from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest

from generators.numerics.batches import batched
from lyapcheck.sampling.finding import judge
from tests.lyapcheck.proving.drawn import _CLAIMS, CERTIFICATES, trials
from theorems import axioms
from theorems.language.approx import Approx, square
from theorems.language.inequality import at_most, equal
from theorems.language.marks import VECTOR
from theorems.language.model import Declared, axiom
from theorems.language.samples import Samples
from theorems.prediction.common import nearest_solution


@dataclass
class Supposing(Samples):
    """Real samples, which collect what a model supposes of them."""

    supposed: list = field(default_factory=list)

    def suppose(self, *inequalities):
        self.supposed += inequalities

    def trust(self, words):
        pass

    def point(self, part, x, g=0):
        found = nearest_solution(self, x) if part == "solutions" else self.projected(x + g)
        self.suppose(equal(f"it is a point of {part}", found, x))

    def projected(self, z):
        return self.apply(batched(lambda y: self.problem.project(y)), z, steepness=1)

    def any(self, sort, rng):
        shape = len(self.time.value), len(self.problem.solution)
        z = Approx(self.problem.solution + rng.normal(size=shape) * 10 ** rng.uniform(-2, 1, (shape[0], 1)), 0, VECTOR)
        return {
            "vector": lambda: z,
            "Q": lambda: self.projected(z),
            "Q:x g": lambda: SimpleNamespace(x=self.projected(z), g=z - self.projected(z)),
            "solutions": lambda: nearest_solution(self, z),
        }[sort]()


def violated(claim, classes):
    """Returns the labels of the axioms and suppositions that fail on some instance."""
    rng, findings = np.random.default_rng(0), []
    for trial in trials(claim, 4):
        s = Supposing(trial.instance, trial.process, trial.states.vectors, trial.states.time)
        for declared in classes:
            declared.given(s)
            s.suppose(*(one.states(s, *(s.any(sort, rng) for sort in one.at.values())) for one in declared.axioms))
        findings += filter(None, map(judge, s.supposed))
    assert bool(findings) == bool(classes)
    return {finding.label for finding in findings if finding.violated or finding.tied}


@pytest.mark.parametrize("name", [name for name, one in CERTIFICATES.items() if one.model.classes])
def test_the_axioms_hold_for_any_values_of_their_variables(name):
    claim, model = _CLAIMS[name], CERTIFICATES[name].model
    meant = [model.meanings[one.text] for one in claim.hypotheses if one.text in model.meanings]
    assert violated(claim, [*meant, *model.classes]) == set()


def test_a_wrong_axiom_or_a_wrong_point_would_show():
    @axiom(a="vector", b="vector")
    def too_flat(s, a, b):
        return at_most("too flat", axioms.height(s, a, b), s.problem.lipschitz / 4 * square(a - b))

    wrong = [Declared("f", "", [too_flat]), axioms.inside("", "x")]
    assert violated(_CLAIMS["projection.thm3.rate"], wrong) == {"too flat", "it is a point of Q"}


def test_every_meaning_is_that_of_some_hypothesis():
    used = {one.text for claim in _CLAIMS.values() for one in claim.hypotheses}
    assert {text for one in CERTIFICATES.values() for text in one.model.meanings} <= used
