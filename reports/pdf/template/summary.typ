// The first page: what holds, what fails, and how sure to be.

#import "parts.typ": *
#import "errata.typ": faults, where
#import "papers.typ": as-corrected

#let places(test) = range(run.claims.len()).filter(place => test(run.claims.at(place)))
#let alarms = places(claim => claim.tone == "alarm")
#let title(words) = block(above: 1.05em, below: 0.55em, sticky: true, text(size: 1.15em, weight: "bold", words))

#let opening = {
  grid(
    columns: (1fr, auto),
    align: (left + bottom, right + bottom),
    text(size: 19pt, weight: "bold", if is-own [Your claims, checked] else [The theorems, checked by experiment]),
    text(fill: grey)[lyapcheck, seed #run.seed \ #run.finished],
  )
  if run.supplied != () [
    *This run tests a supplied function, not the papers.* It stands in for #listed(run.supplied.map(code)).
    Where it fails a claim, the fault is the function's, not the paper's.
    #listing(run.supplied_code)
  ]
  if run.problem != none [
    *This run is about one problem, #run.problem.name,* which #link(<problem>)[a later section] describes. Its
    verdicts say nothing of other problems.
  ]
}

#let outcome = if alarms == () {
  block(width: 100%, fill: luma(240), inset: 6pt)[
    #if run.errata_tally != "" [*#run.errata_tally.* #run.tally.] else [*#run.tally.*]
    No verdict is unexpected or inconclusive.
    #let is-control(claim) = claim.kind == "control" and claim.counterexample != none
    #let controls = places(is-control).filter(place => place not in run.own.claims).len()
    #if controls > 0 [
      Of those refuted, #controls #if controls == 1 [is a control] else [are controls]: we dropped a hypothesis or
      asked for more than the author meant, to show that the checks can fail.
    ]
  ]
} else {
  let shown = 8
  block(width: 100%, stroke: 2pt + red, inset: 7pt, {
    let count = if alarms.len() == 1 [1 verdict is] else [#alarms.len() verdicts are]
    [#text(size: 1.25em, weight: "bold", fill: red)[#count unexpected or inconclusive.] #run.tally.]
    let rows = alarms.sorted(key: place => run.claims.at(place).counterexample == none)
    grid(
      columns: (auto, 1fr, auto),
      column-gutter: 0.8em,
      row-gutter: 0.75em,
      ..for place in rows.slice(0, calc.min(shown, rows.len())) {
        (verdict(run.claims.at(place)), claim-link(place), context [page #locate(claim-label(place)).page()])
      },
    )
    if rows.len() > shown [And #(rows.len() - shown) more, which #link(<alarms>)[the next section] lists.]
  })
}

#let failed-proofs = {
  let failed = places(claim => claim.proof != none and not claim.proved)
  if failed != () { par[#verdict((words: "a proof failed", tone: "alarm")) #listed(failed.map(claim-link))] }
}

#let certainty = small[
  *Proved* #proved-mark: the whole statement is derived in exact algebra, with the classical lemmas that its entry names. *In part:* only its inequality at a state is,
  which its entry names. *Attacked:* an adversary sought its worst case, and found no
  violation#if run.trajectories != none [; along trajectories, it tried #run.trajectories for each claim]. *Sampled:* it held on drawn problems, and was
  not attacked. Only a proof is more than evidence, and an _inconclusive_ claim is never a pass. The run made #run.checks on #run.drawn.
]

#let theorem-rows(paper) = {
  if paper.theorems == () { return () }
  (table.cell(colspan: 8, fill: luma(240))[*#paper.name.* #paper.authors, #emph(paper.title)],)
  for theorem in paper.theorems {
    let count(grade) = theorem.claims.filter(place => run.claims.at(place).grade == grade).len()
    let faulty = run.errata.filter(erratum => erratum.is_grave and erratum.claim in theorem.claims)
    (
      link(claim-label(theorem.claims.first()), theorem.name),
      say(theorem.title),
      [#verdict(theorem) #faulty.map(erratum => erratum-link(erratum.claim)).join(" ")#as-corrected(theorem, apart: linebreak() + h(0.95em))],
      if theorem.proof == none [] else { text(fill: if theorem.proof == "only tested" { grey } else { blue }, theorem.proof) },
      ..("proved", "in part", "attacked", "sampled").map(grade => if count(grade) > 0 { str(count(grade)) } else { text(fill: grey)[·] }),
    )
  }
}

#let theorems = {
  set par(justify: false)
  let rows = run.papers.map(theorem-rows).flatten()
  if rows != () {
    title[Which theorems stand #text(size: 9pt, weight: "regular", lead[with the number of their statements and steps that are])]
    let header = ([], [], [Verdict], [Proof], [proved], [in part], [attacked], [sampled])
    ruled((auto, 1fr, auto, 17%) + (auto,) * 4, header, align: (left,) * 4 + (center,) * 4, inset: (x: 3pt, y: 2pt), ..rows)
  }
  let singly = if is-short { range(run.claims.len()) } else { run.own.claims }
  if singly != () {
    if not is-own { title(if is-short [The claims] else [Your claims]) }
    let row(place) = {
      let claim = run.claims.at(place)
      (claim-link(place), say(claim.source), verdict(claim), grade(claim))
    }
    ruled((3fr, 2fr, auto, auto), ([Claim], [Source], [Verdict], [Evidence]), ..singly.map(row).flatten())
  }
  block(above: 0.7em, certainty)
}

#let added = {
  let ours = places(claim => claim.headline != none)
  if ours != () { title[What we add] }
  set par(spacing: 0.62em)
  for place in ours {
    let claim = run.claims.at(place)
    par[#link(claim-label(place), emph(claim.paper + ".")) #say(claim.headline)#if claim.grade == "proved" [~#proved-mark] else if claim.proved [ #text(fill: blue)[Its inequality is proved.]]]
  }
}

#let errata = if run.errata != () {
  let grave = run.errata.filter(erratum => erratum.is_grave)
  let lesser = run.errata.filter(erratum => erratum.spares_theorems)
  title(if grave != () [Which do not, and why] else [Errata])
  set par(spacing: 0.62em, leading: 0.48em)
  for erratum in grave {
    par(hanging-indent: 1.5em)[#erratum-link(erratum.claim)~#emph(where(erratum)). #say(erratum.why)]
  }
  let kinds = faults.pairs().map(((fault, (name, _))) => (name, lesser.filter(erratum => erratum.fault == fault)))
  let links = kinds.filter(((_, found)) => found != ()).map(((name, found)) => {
    [#lower(name) (#found.map(erratum => erratum-link(erratum.claim)).join(", "))]
  })
  let mended = run.errata.filter(one => one.correction != none and run.claims.at(one.correction).tone == "holds")
  par[
    #if links != () [No theorem falls with the #listed(links).]
    #if mended.len() == run.errata.len() [*Each has a correction that holds.*]
    #if run.errata.any(one => one.fault == "misprint") [Misprints are not counted as errata.]
    We read transcriptions, mostly of revised editions, so a fault may not be the journal's.
  ]
}

// In the largest type that leaves it one page long.
#let summary(room) = context {
  let version(size) = text(size: size, opening + outcome + failed-proofs + theorems + errata + added)
  let fits(size) = measure(version(size), width: room.width).height <= room.height
  version((9.5pt, 9pt, 8.7pt, 8.4pt).find(size => size == 8.4pt or fits(size)))
}

#let alarms-chapter() = if alarms.len() > 8 {
  [#heading[Unexpected and inconclusive verdicts]<alarms>]
  let row(place) = (verdict(run.claims.at(place)), claim-link(place), context locate(claim-label(place)).page())
  ruled((auto, 1fr, auto), ([Verdict], [Claim], [Page]), inset: 4pt, ..alarms.map(row).flatten())
}
