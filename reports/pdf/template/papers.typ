// The chapters of the papers, and of the user's claims.

#import "parts.typ": *
#import "claims.typ": entry, experiments, misprints

#let beside(notes) = for (name, words) in notes [ #lead(name + ":") #say(words)]

#let as-corrected(theorem, apart: [ ]) = if theorem.corrected != none [;#apart#text(fill: blue, theorem.corrected)]

#let standing(place) = {
  let claim = run.claims.at(place)
  [#verdict(claim)#if claim.erratum != none [, #erratum-link(place)] else if claim.grade != none [, #grade(claim)]]
}

#let stated(place, notes) = {
  let claim = run.claims.at(place)
  block(above: 0.8em, below: 0.8em, breakable: false, stroke: (left: 1.2pt + luma(200)), inset: (left: 7pt, y: 1.5pt))[
    #if claim.kind == "correction" [#lead[Corrected:] ]#say(claim.statement)#small(beside(notes))
    #block(above: 0.55em, small[#text(fill: grey, code(claim.id))#claim-label(place) #h(1fr)
      #if claim.undecided != none { text(fill: grey)[#claim.undecided undecided; ] }#standing(place)])
  ]
}

// The errata give a false statement in full, and its correction.
#let row(place, notes) = {
  let claim = run.claims.at(place)
  let erratum = run.errata.find(erratum => erratum.claim == place)
  let words = if erratum == none [#say(claim.statement)#text(size: 0.94em, beside(notes))] else [
    See #erratum-link(place).
    #if erratum.correction != none [Its correction: #standing(erratum.correction)]
  ]
  let twin = if erratum != none { erratum.correction }
  let name = claim.id.split(".").slice(1).join(".\u{200b}")
  (
    [#say(claim.source) \ #text(fill: grey, code(name))#claim-label(place)],
    [#words#if twin != none and not erratum.is_grave and run.claims.at(twin).tone != "alarm" [#metadata(none)#claim-label(twin)]],
    [#verdict(claim)#if claim.grade != none [\ #grade(claim)]],
  )
}

#let steps(places) = if places != () {
  set text(size: 0.9em)
  set par(leading: 0.48em)
  set table.cell(breakable: false)
  let rows = places.map(one => row(..one) + (table.hline(stroke: 0.3pt + luma(215)),))
  ruled((22%, 1fr, 16.5%), ([Source and id], [Statement], [Verdict]), inset: (x: 3pt, y: 3.2pt), ..rows.flatten())
}

#let in-brief(section) = {
  let alarms = section.claims.filter(place => run.claims.at(place).tone == "alarm")
  let quiet(claims) = claims.filter(((place, _)) => place not in alarms)
  if section.notes != () { block(sticky: true, beside(section.notes)) }
  for one in quiet(section.stated) { stated(..one) }
  for place in alarms { entry(place) }
  figures(section.figures)
  steps(quiet(section.rest))
  for (place, notes) in quiet(section.added) {
    block(sticky: true, strong[What we add])
    stated(place, notes)
    figures(run.claims.at(place).figures)
  }
}

#let in-full(section) = {
  let earlier = ()
  for place in section.claims {
    entry(place, earlier: earlier)
    earlier = run.claims.at(place).hypotheses
  }
  figures(section.figures)
}

#let paper-chapter(paper) = {
  heading[The #lower(paper.name) paper]
  block(sticky: true)[#paper.authors, #emph(paper.title).#if paper.published != "" [ #paper.published.]]
  par(say(paper.notation))
  block(breakable: false, grid(
    columns: (auto, 1fr),
    column-gutter: 1em,
    row-gutter: 0.7em,
    align: horizon,
    ..paper.methods.map(method => (code(method.name), say(method.equation))).flatten(),
  ))
  if paper.assumptions != () { par[#lead[Standing assumptions, of every claim:] #paper.assumptions.map(say).join("; ").] }
  if paper.readings != () { par[#lead[Our reading, throughout:] #paper.readings.map(say).join(" ")] }
  for section in paper.sections {
    let theorem = paper.theorems.find(theorem => theorem.name == section.name)
    heading(level: 2)[#section.name. #say(section.title)]
    if theorem != none { block(sticky: true, verdict(theorem) + as-corrected(theorem)) }
    if is-short { in-full(section) } else { in-brief(section) }
  }
  if not is-short and paper.gaps != () {
    block(sticky: true)[*Gaps in proofs.* These were noted in reading, and are no result of the run. They are not counted as errata.]
    list(..paper.gaps.map(say))
  }
  if not is-short and paper.uncovered != () {
    block(sticky: true)[*What no claim covers.*]
    list(..paper.uncovered.map(say))
  }
  experiments(paper.experiments)
  if run.errata == () and paper.misprints != () {
    heading(level: 2)[Misprints, read as they were meant]
    misprints(paper)
  }
}

#let own-chapter() = if run.own.claims != () {
  if not is-own { heading[Your claims] }
  for place in run.own.claims { entry(place) }
  experiments(run.own.experiments.filter(one => one.about != ()))
}
