"""Turns a run's record into the data that the report's template lays out.

Whatever comes from the run is a string or a `Text`, and the template prints strings as they are.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile

from reports import proofs, standing, written
from reports.pdf import curves
from reports.pdf.mathematics import Text, calculated, typeset
from reports.pdf.notes import Notes
from reports.record import (
    COLUMN,
    Checked,
    Counterexample,
    Erratum,
    Experiment,
    Panel,
    Paper,
    Picture,
    Proof,
    Run,
    Section,
    WorstCase,
)
from reports.standing import counted

_LONGEST_LINE, _MOST_LINES = 500, 14  # of a counterexample that could not be shrunk; its witness has it all
_MOST_FAILURES_DRAWN, _MOST_PROOFS = 6, 3
_NARROW, _NARROW_STEP, _NARROW_TABLE = 68, 76, 56
_SHORT = 20  # a run of so few claims shows each in full

Layout = dict[str, object]
"""This is the data that one part of the template reads."""


class Content:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.drawings: dict[str, Sequence[Panel]] = {}
        """These are the figures' panels, by the keys that `document` gives them."""
        self._claims = {claim["id"]: claim for claim in run["claims"]}
        self._index_of = {name: place for place, name in enumerate(self._claims)}
        self._errata = standing.errata(run)
        self._numbers = _numbered(self._errata)
        self._grave = {name for name, erratum in self._errata.items() if standing.theorem_fault(erratum)}
        failed = [c["id"] for c in run["claims"] if c["verdict"] == "refuted" and not c["as_expected"]]
        self._failures_drawn = failed[:_MOST_FAILURES_DRAWN]
        self._listed: set[str] = set()

    def document(self) -> Layout:
        run, settings, claims = self.run, self.run["settings"], list(self._claims.values())
        own = [claim for claim in claims if not claim["paper"]]
        problem = run["problem"]
        return {
            "finished": f"{run['finished'][:10]} at {run['finished'][11:16]} UTC",
            "seed": str(settings["seed"]),
            "instances": counted(settings["instances"], "instance"),
            "dimension": _optional(settings["dimension"]),
            "options": standing.command_line(settings["options"]),
            "supplied": _strings(settings["methods"]),
            "accuracy": _number(settings["accuracy"]) if settings["accuracy"] else None,
            "problem": {"name": str(problem["name"]), "lines": _strings(problem["description"])} if problem else None,
            "tally": standing.of_run(run),
            "errata_tally": standing.of_errata(run),
            "checks": counted(sum(claim["checks"] for claim in claims), "check"),
            "trajectories": _span([claim["attack"].get("trajectories", 0) for claim in claims]),
            "drawn": counted(sum(experiment["instances"] for experiment in run["experiments"]), "instance"),
            "tolerances": {name: _tolerance(value) for name, value in run["tolerances"].items()},
            "versions": [
                f"{name} {version}" for name, version in run["versions"].items() if version != "not installed"
            ],
            "supplied_code": self._code([claim for claim in claims if claim["paper"]]),
            "is_short": len(claims) <= _SHORT,
            "claims": [self._claim(claim) for claim in claims],
            "errata": [self._erratum(self._claims[name]) for name in self._numbers],
            "papers": [self._paper(paper) for paper in run["papers"]],
            "own": {"claims": self._indices(own), "experiments": self._experiments(own)},
        }

    def _indices(self, claims: Iterable[Checked]) -> list[int]:
        """Returns the claims' indices in the run, by which the template finds them."""
        return [self._index_of[claim["id"]] for claim in claims]

    def _code(self, claims: list[Checked]) -> list[str]:
        """Returns the source of those of the claims' functions that have not been shown yet."""
        fresh = dict.fromkeys(
            str(code) for claim in claims for code in claim.get("code", ()) if code not in self._listed
        )
        self._listed |= fresh.keys()
        return list(fresh)

    def _claim(self, claim: Checked) -> Layout:
        say = typeset if claim["paper"] else _as_typed
        proof, found = claim["proof"], claim["counterexample"]
        return {
            "id": str(claim["id"]),
            "kind": str(claim["kind"]),
            "repeat": str(claim["repeat"]),
            **standing.of_claim(claim, self.run)._asdict(),
            "source": say(claim["source"]),
            "statement": say(claim["statement"]),
            "hypotheses": [say(text) for text in claim["hypotheses"] if text not in claim["assumptions"]],
            "ours": [say(text) for text in claim["our_hypotheses"]],
            "waives": [say(text) for text in claim["waives"]],
            "reading": say(claim["reading"]),
            "subfamily": say(claim["subfamily"]) if claim["subfamily"] else None,
            "undecided": str(claim["undecided"]) if claim["undecided"] else None,
            "evidence": _evidence(claim),
            "experiments": [_short(name, claim["paper"]) for name in claim["experiments"]],
            "reason": _reason(claim, self.run["experiments"]),
            "counterexample": self._counterexample(claim, found) if found else None,
            "erratum": self._numbers.get(claim["id"]),
            "headline": typeset(claim["headline"]) if claim["headline"] and claim["verdict"] == "holds" else None,
            "paper": str(claim["paper"] or "").capitalize(),
            "grade": standing.evidence(claim),
            "effort": standing.of_effort(claim["attack"]),
            "code": self._code([claim]),
            "figures": self._own_figures(claim),
            "proved": bool(proof and proof["proved"]),
            "proof": _proof(proof) if proof and not claim["cases"] else None,
            "cases": _cases(claim, proof) if proof and claim["cases"] and not found else None,
        }

    def _counterexample(self, claim: Checked, found: Counterexample) -> Layout:
        lines = [_line(line) for line in found["instance"][:_MOST_LINES]]
        label, options = str(found["inequality"]), self.run["settings"]["options"]
        return {
            "dimension": _optional(found["dimension"]),
            "lines": lines,
            "is_cut": len(found["instance"]) > _MOST_LINES or any(len(s) > _LONGEST_LINE for s in found["instance"]),
            **_calculation(_strings(found.get("calculation", ())), found["instance"]),
            "label": calculated(label) if claim["paper"] else [label],
            "sides": found["sides"].removeprefix(f"“{label}”"),
            "how": str(found["how"]),
            "accuracy": f"{accuracy:g}" if (accuracy := found.get("passes_at_accuracy")) else None,
            # The options name files from where the run was started, so then the command must start there too.
            "replay": standing.command_line(
                ["lyapcheck", "replay", "RUN/" * bool(options) + str(claim["witness"]), *options]
            ),
        }

    def _erratum(self, claim: Checked) -> Layout:
        erratum, worst, is_grave = self._errata[claim["id"]], claim["worst_case"], claim["id"] in self._grave
        figures = self._refutation(claim) if erratum["fault"] != "misprint" else []
        return {
            "claim": self._index_of[claim["id"]],
            "paper": str(claim["paper"]).capitalize(),
            "fault": erratum["fault"],
            "is_grave": is_grave,
            "spares_theorems": not is_grave and erratum["same_as"] not in self._grave,
            "why": typeset(erratum["why"]),
            "correction": self._index_of.get(f"{claim['id']}.corrected"),
            "figures": figures or ([self._worst_case(claim, worst)] if is_grave and worst else []),
        }

    def _paper(self, paper: Paper) -> Layout:
        return {
            "authors": str(paper["authors"]),
            "title": str(paper["title"]),
            "published": str(paper["published"]),
            "name": str(paper["key"]).capitalize(),
            "notation": typeset(paper["notation"]),
            "methods": [{"name": str(m["name"]), "equation": typeset(m["equation"])} for m in paper["methods"]],
            "assumptions": [typeset(f"{a['text']} ({a['source']})") for a in paper["assumptions"]],
            "readings": [typeset(text) for text in paper["readings"]],
            "misprints": [typeset(text) for text in paper["misprints"]],
            "gaps": [typeset(text) for text in paper.get("gaps", ())],
            "uncovered": [typeset(text) for text in paper.get("uncovered", ())],
            "theorems": [self._theorem(one) for one in standing.theorems(self.run) if one.paper is paper],
            "sections": [self._section(section) for section in paper["sections"]],
            "experiments": self._experiments([c for c in self._claims.values() if c["paper"] == paper["key"]]),
        }

    def _theorem(self, theorem: standing.Theorem) -> Layout:
        """Returns a theorem's row in the table on the first page."""
        printed, _, corrected = theorem.standing.words.partition("; ")
        return {
            "name": str(theorem.section["name"]),
            "title": typeset(theorem.section["title"]),
            "claims": self._indices(theorem.claims),
            "words": printed,
            "tone": theorem.standing.tone,
            "corrected": corrected or None,
            "proof": None if self.run["problem"] or self.run["settings"]["methods"] else theorem.proof,
        }

    def _section(self, section: Section) -> Layout:
        """Returns a section: the theorem's statements, our additions, and a table of the other claims."""
        claims = [self._claims[name] for name in section["claims"]]
        mended = {f"{name}.corrected" for name in self._grave}
        stated = [c for c in claims if c["kind"] == "theorem" or standing.corrects_theorem(c) or c["id"] in mended]
        added = [claim for claim in claims if claim["headline"]]
        rest = [claim for claim in claims if claim not in stated + added and not self._is_mending(claim)]
        notes = Notes(stated or claims, claims)
        return {
            "name": str(section["name"]),
            "title": typeset(section["title"]),
            "claims": self._indices(claims),
            "notes": notes.shared(),
            **{
                part: [
                    [self._index_of[c["id"]], [] if c["id"] in self._errata and part == "rest" else notes.of(c)]
                    for c in some
                ]
                for part, some in {"stated": stated, "rest": rest, "added": added}.items()
            },
            "figures": self._section_figures(section, claims),
        }

    def _is_mending(self, claim: Checked) -> bool:
        return claim["id"].endswith(".corrected") and claim["id"].removesuffix(".corrected") in self._errata

    def _section_figures(self, section: Section, claims: list[Checked]) -> list[Layout]:
        """Returns a section's figure: the one drawn for it, or else a theorem's trajectories or its worst case."""
        worst_cases = [(c, w) for c in claims if (w := c["worst_case"]) and c["id"] not in self._grave]
        is_short, sound = (
            len(self._claims) <= _SHORT,
            [c for c in claims if c["verdict"] == c["expected"] == "holds" and not c["picture"]],
        )
        if picture := section["picture"]:
            first = [self._figure(picture, typeset(picture["caption"]))]
        else:
            clearest = (_is_theorem(section) or is_short) and curves.clearest(sound)
            first = [self._trajectories(clearest)] if clearest else []
        return first + [self._worst_case(*pair) for pair in worst_cases[: None if is_short else 1 - len(first)]]

    def _own_figures(self, claim: Checked) -> list[Layout]:
        """Returns the figures of a theorem of ours, of a user's claim or of an unexpected failure."""
        if picture := claim["picture"]:
            return [self._figure(picture, typeset(picture["caption"]))]
        if claim["id"] in self._failures_drawn or (
            claim["counterexample"] and not claim["paper"] and claim["as_expected"]
        ):
            return self._refutation(claim)
        is_drawn = not claim["paper"] and claim["verdict"] == "holds" and curves.clearest([claim])
        return [self._trajectories(claim)] if is_drawn else []

    def _refutation(self, claim: Checked) -> list[Layout]:
        if (found := claim["counterexample"]) and (picture := found.get("picture")):
            return [self._figure(picture, [str(picture["caption"])])]
        return [self._trajectories(claim)] if curves.crosses(claim) else []

    def _trajectories(self, claim: Checked) -> Layout:
        picture = curves.picture(claim)
        opening = f"The check “{claim['curves'][0]['label']}” of {claim['id']}, along trajectories. "
        return self._figure(picture, [opening + picture["caption"]])

    def _worst_case(self, claim: Checked, worst: WorstCase) -> Layout:
        picture, is_sharp = worst["picture"], worst["sharp"]
        status = "is sharp: a concrete problem attains it" if is_sharp else "is only a bound, not shown to be sharp"
        return self._figure(picture, [*typeset(picture["caption"]), f" This worst case, of {claim['id']}, {status}."])

    def _figure(self, picture: Picture, caption: Text) -> Layout:
        key = f"figure {len(self.drawings)}"
        self.drawings[key] = picture["panels"]
        return {"drawing": key, "caption": caption}

    def _experiments(self, claims: list[Checked]) -> list[Layout]:
        """Returns the table of experiments, in which those with the same description share a row."""
        names = {name for claim in claims for name in claim["experiments"]}
        ours = {name for claim in self._claims.values() if claim["paper"] for name in claim["experiments"]}
        rows: dict[tuple[bool, str, int], list[str]] = {}
        for one in self.run["experiments"]:
            if one["name"] in names:
                row = rows.setdefault((one["name"] in ours, one["about"], one["instances"]), [])
                row.append(_short(one["name"], claims[0]["paper"]))
        return [
            {"names": row, "about": (typeset if is_ours else _as_typed)(about), "instances": f"{instances:,}"}
            for (is_ours, about, instances), row in rows.items()
        ]


def _numbered(errata: dict[str, Erratum]) -> dict[str, str]:
    """Numbers the errata E1, E2, … and the misprints M1, M2, …. Those with one cause become E3a, E3b, …."""
    causes: dict[str, list[str]] = {}
    for name, erratum in errata.items():
        causes.setdefault(erratum["same_as"] or name, []).append(name)
    labels, counts = {}, Counter[str]()
    for names in causes.values():
        letter = "M" if errata[names[0]]["fault"] == "misprint" else "E"
        counts[letter] += 1
        for place, name in enumerate(names):
            labels[name] = f"{letter}{counts[letter]}{chr(ord('a') + place) * (len(names) > 1)}"
    return labels


def _is_theorem(section: Section) -> bool:
    return bool(section["name"].startswith("Theorem"))


def _as_typed(text: str | None) -> Text:
    return [str(text)] if text else []


def _short(experiment: str, paper: str | None) -> str:
    return experiment.removeprefix(f"{paper}." if paper else "")


def _strings(items: Iterable[object]) -> list[str]:
    return [str(item) for item in items]


def _optional(item: object) -> str | None:
    return None if item is None else str(item)


def _number(value: float) -> Text:
    digits, _, exponent = f"{value:.4g}".partition("e")
    if not exponent:
        return [digits.replace("-", "−")]
    factor = "" if digits == "1" else f"{float(digits):.2g} × "
    return typeset(f"${factor}10^({int(exponent)})$")


def _tolerance(value: object) -> Text:
    """Typesets one entry of the tolerance policy, which is a number or a list of them."""
    if isinstance(value, list):
        return [piece for item in value for piece in (", ", *_tolerance(item))][1:]
    return _number(value) if isinstance(value, int | float) else [str(value)]


def _evidence(claim: Checked) -> Text:
    if not claim["instances"]:
        return []
    checks, informative = claim["checks"], claim["informative"]
    parts = [counted(claim["instances"], "instance"), counted(checks, "check")]
    parts += [f"{informative:,} above the noise"] * (informative != checks)
    parts += [f"violated on {counted(claim['violations'], 'instance')}"] * bool(claim["violations"])
    parts += [f"{claim['errors']} could not be computed"] * bool(claim["errors"])
    tightness = [] if claim["tightness"] is None else [", tightness ", *_number(float(f"{claim['tightness']:.3g}"))]
    stored = [". No drawn instance violates it, but its stored counterexample does"]
    if claim["attack"]["how"] != "none":
        attack = claim["attack"] | {"reason": None} if claim["paper"] else claim["attack"]
        return [", ".join(parts), *tightness, f". {standing.of_attack(attack)}"]
    return [", ".join(parts), *tightness, *stored * (claim["verdict"] == "refuted" and not claim["violations"])]


def _reason(claim: Checked, experiments: list[Experiment]) -> Text:
    """Typesets the reason for a verdict. Only a paper's conditions in it are mathematics, and not a user's text."""
    families = [one["about"] for one in experiments if one["name"] in claim["experiments"]]
    conditions = [text for text in (*claim["hypotheses"], claim["subfamily"], *families) if text and claim["paper"]]
    if not claim["reason"] or not conditions:
        return _as_typed(claim["reason"])
    parts = re.split(f"({'|'.join(map(re.escape, sorted(conditions, key=len, reverse=True)))})", claim["reason"])
    return [piece for part in parts for piece in (typeset if part in conditions else _as_typed)(part)]


def _proof(proof: Proof) -> Layout:
    return {
        "inequalities": _strings(proof["inequalities"]),
        "range": typeset(proof["range"]),
        "uses": _strings(proof["uses"]),
        "assumes": _strings(proof.get("assumes", ())),
        "restricted": _optional(proof.get("restricted")),
        "reason": _as_typed(proof["reason"]),
    }


def _cases(claim: Checked, proof: Proof) -> Layout:
    """Returns a claim's worst cases, with its proof for all steps, or else that of the first case that has one."""
    cases = claim["cases"]
    first = next(
        (one for one in (*claim.get("general", [])[: bool(proof.get("for_all"))], *cases) if one["written"]), None
    )
    is_traced = any(case["worst"] is not None or case["written"] for case in cases)
    return {
        "reason": _optional(proof["reason"]),
        "head": proofs.HEAD,
        "rows": [proofs.row(case) for case in cases if is_traced],
        "for_all": bool(proof.get("for_all")),
        "assumes": _strings(proof.get("assumes", ())),
        "written": first["written"][: _MOST_PROOFS * (1 + proof.get("for_all", 0))] if first else [],
        "file": _optional(first and first["file"]),
    }


def _line(line: str) -> Layout:
    """Splits a line of an instance into its name, its formula and a function's cases."""
    head, cases = (
        standing.cases(line) if len(line) <= _LONGEST_LINE else (line[:_LONGEST_LINE].rpartition(" ")[0] + " …", [])
    )
    name, _, numbers = head.partition(": ")
    say = _as_typed if name == "along" else calculated  # that line has the name of the user's method
    return {"name": name, "numbers": say(numbers), "cases": [[*map(calculated, case)] for case in cases]}


def _calculation(lines: list[str], instance: Sequence[str]) -> Layout:
    """Returns a calculation's definitions, its blocks of steps, and whether it fits beside the instance."""
    definitions = list(takewhile(lambda line: " is " in line.partition(" = ")[0], lines))
    lines = [line[:_LONGEST_LINE] for line in lines[len(definitions) :]]
    blocks = [
        {"is_table": is_table, "rows": [[*map(calculated, row if is_table else _equation(*row))] for row in rows]}
        for is_table, rows in written.blocks(lines)
    ]
    is_narrow = all(len(line) < _NARROW and "; " not in line for line in instance)
    is_narrow &= all(len(line) < (_NARROW_TABLE if COLUMN in line else _NARROW_STEP) for line in lines)
    return {"definitions": [*map(calculated, definitions)], "blocks": blocks, "is_narrow": is_narrow}


def _equation(line: str) -> list[str]:
    name, equals, rest = line.partition(" = ")
    return [name, f"= {rest}"] if equals else ["", line]


def _span(counts: list[int]) -> str | None:
    """Returns the range of those counts that are not 0, such as "2 to 4"."""
    ends = sorted({min(found), max(found)}) if (found := list(filter(None, counts))) else []
    return " to ".join(f"{end:,}" for end in ends) or None
