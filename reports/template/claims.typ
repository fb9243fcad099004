// A claim, its counterexample, and the chapters that list them.

#import "parts.typ": *

#let hypotheses(claim) = if claim.hypotheses != () [#lead[Hypotheses:] #claim.hypotheses.map(say).join("; ").]

#let counterexample(found) = {
  block(above: 0.6em, below: 0.6em, small(grid(
    columns: (auto, 1fr),
    column-gutter: 0.7em,
    row-gutter: 0.5em,
    ..found.lines.map(((name, numbers)) => (lead(name), numbers)).flatten(),
  )))
  if found.is_cut [The witness file has the rest of the numbers. ]
  [There “#found.label”#found.sides, which is false. Confirmed #found.how.]
  if found.accuracy != none [
    The violation is tiny. If the function's inner solver is accurate only to #found.accuracy, say so with
    #code("--accuracy " + found.accuracy).
  ]
}

#let proof(claim) = {
  let proof = claim.proof
  if not claim.proved { return [#lead[Not proved:] #say(proof.reason)] }
  [#proved-mark #text(fill: blue)[Proved exactly:] #listed(proof.inequalities.map(label => [“#label”]))]
  if proof.range != () [, where #proof.range.map(say).join("; ")]
  [. ]
  if proof.uses != () [It rests on #proof.uses.join("; "). ]
  [Only the inequality at a state is proved; what follows from it is sampled.]
}

#let entry(place) = {
  let claim = run.claims.at(place)
  let is-alarm = claim.tone == "alarm"
  let is-long = claim.counterexample != none and claim.erratum == none
  show: block.with(
    width: 100%,
    above: 0.85em,
    below: 0.85em,
    inset: (top: 0.55em, left: if is-alarm { 7pt } else { 0pt }),
    stroke: (top: hairline, left: if is-alarm { 2.5pt + red }),
    // One that may outgrow a page must be free to break.
    breakable: is-alarm or repr((claim.statement, claim.hypotheses)).len() > 3000,
  )
  set par(spacing: 0.65em)
  block(sticky: true, below: 0.7em)[#grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    [#strong(code(claim.id)) #h(0.5em) #small(text(fill: grey)[#claim.kind#if claim.source != () [ · #say(claim.source)]])],
    [#verdict(claim)#if claim.erratum != none [, #erratum-link(claim.erratum)]],
  )#claim-label(place)]
  par[#say(claim.statement) #hypotheses(claim)]
  if claim.reason != () { par[#lead[Reason:] #say(claim.reason)] }
  if is-long {
    counterexample(claim.counterexample)
    par[#lead[Replay, in the run folder:] #code(claim.counterexample.replay)]
  }
  if is-alarm { par[#lead[Repeat:] #code(claim.repeat)] }
  set text(size: 0.88em)
  if claim.proof != none { par(proof(claim)) }
  par(text(fill: grey)[
    #say(claim.evidence).
    #if claim.subfamily != none [Decided only on this subfamily: #say(claim.subfamily). Undecided: #claim.undecided.]
    Experiments: #claim.experiments.join(", ").
  ])
}

#let experiments(list) = {
  heading(level: 2)[What was sampled]
  set text(size: 0.88em)
  set par(justify: false)
  ruled(
    (27%, 1fr, auto),
    ([Experiment], [Family of problems], [Instances]),
    align: (left, left, right),
    inset: (x: 3pt, y: 3pt),
    ..list.map(one => (one.name, if run.problem == none { say(one.about) } else [The given problem], one.instances)).flatten(),
  )
}

#let misprints(paper) = small(list(..paper.misprints.map(say)))

#let paper-chapter(paper) = {
  heading[The #lower(paper.name) paper]
  par[#paper.authors, #emph(paper.title).#if paper.published != "" [ #paper.published.]]
  par(say(paper.notation))
  block(grid(
    columns: (auto, 1fr),
    column-gutter: 1em,
    row-gutter: 0.7em,
    align: horizon,
    ..paper.methods.map(method => (code(method.name), say(method.equation))).flatten(),
  ))
  for section in paper.sections {
    heading(level: 2)[#section.name. #say(section.title)]
    for place in section.claims { entry(place) }
    figures(section.figures)
  }
  experiments(paper.experiments)
  if run.errata == () and paper.misprints != () {
    heading(level: 2)[Misprints, read as they were meant]
    misprints(paper)
  }
}

#let own-chapter() = if run.own.claims != () {
  heading[The user's claims]
  for place in run.own.claims { entry(place) }
  figures(run.own.figures)
  experiments(run.own.experiments)
}
