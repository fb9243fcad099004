"""The papers' claims with their certificates, and instances to test them on."""

from generators.source import Source
from lyapcheck import proving
from lyapcheck.sampling.trial import Trial
from theorems.catalogue import claims

_CLAIMS = {claim.id: claim for claim in claims()}
"""Private, or the plug-in would check every claim again in each module that imports it."""
CERTIFICATES, WHOLES, SWEEPS = proving.offered()


def trials(claim, count):
    """Yields drawn instances that meet the claim's hypotheses, and at least one of each experiment."""
    for experiment in claim.experiments:
        sources = (Source.seeded("certify", claim.id, experiment.name, k, samples=6, most=6) for k in range(count))
        drawn = (Trial(experiment, experiment.draw(source)) for source in sources)
        admitted = [trial for trial in drawn if not trial.unmet(claim)]
        assert admitted, f"no instance of {experiment.name} meets the claim's hypotheses"
        yield from admitted
