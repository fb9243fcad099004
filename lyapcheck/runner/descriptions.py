"""Describes claims and papers in the records that `list`, `show` and a run folder use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from reports.record import Description, Erratum, Paper, Picture, Section
from theorems import catalogue
from theorems.language.claim import Assumption, Claim


def _erratum_record(claim: Claim) -> Erratum | None:
    if not (fault := claim.erratum):
        return None
    return Erratum(fault=fault.fault, why=fault.why, same_as=fault.same_as, in_theorem=fault.in_theorem)


def claim_record(claim: Claim) -> Description:
    return Description(
        id=claim.id,
        kind=claim.kind,
        expected=claim.expected,
        paper=next((p.key for p in catalogue.papers() for s in p.sections if claim in s.claims), None),
        source=claim.source,
        statement=claim.statement,
        hypotheses=[condition.marked for condition in claim.hypotheses],
        assumptions=[c.marked for c in claim.hypotheses if isinstance(c, Assumption)],
        our_hypotheses=[c.marked for c in claim.hypotheses if c.ours],
        waives=[c.marked for c in claim.waives],
        reading=claim.reading,
        subfamily=claim.subfamily.text if claim.subfamily else None,
        erratum=_erratum_record(claim),
        experiments=[experiment.name for experiment in claim.experiments],
        methods=list(dict.fromkeys(e.method.name for e in claim.experiments if e.method)),
        headline=claim.headline.text if claim.headline else None,
    )


def paper_records(ids: Sequence[str], pictures: Mapping[tuple[str, str], Picture | None]) -> list[Paper]:
    """Returns the papers and the sections that hold any of these claims."""
    records = [
        Paper(
            key=paper.key,
            authors=paper.authors,
            title=paper.title,
            published=paper.published,
            notation=paper.notation,
            methods=[{"name": method.name, "equation": equation} for method, equation in paper.methods.items()],
            assumptions=[{"text": a.marked, "source": a.source} for a in paper.assumptions],
            readings=list(paper.readings),
            misprints=list(paper.misprints),
            gaps=list(paper.gaps),
            uncovered=list(paper.uncovered),
            sections=[
                Section(name=s.name, title=s.title, claims=chosen, picture=pictures.get((paper.key, s.name)))
                for s in paper.sections
                if (chosen := [claim.id for claim in s.claims if claim.id in ids])
            ],
        )
        for paper in catalogue.papers()
    ]
    return [record for record in records if record["sections"]]
