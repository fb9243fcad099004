// A claim in full, with its counterexample or its proof.

#import "parts.typ": *

#let extends(claim, earlier) = earlier.len() > 1 and earlier.all(one => one in claim.hypotheses)

// If they include all the `earlier` ones, those are not repeated.
#let hypotheses(claim, earlier: ()) = if claim.hypotheses != () {
  let shown = claim.hypotheses.map(say)
  if extends(claim, earlier) { shown = ([as above], ..claim.hypotheses.filter(one => one not in earlier).map(say)) }
  small[#lead[Hypotheses:] #shown.join("; ").]
}

#let reading(claim) = {
  if claim.waives != () { small[ #lead[Without the standing assumption:] #claim.waives.map(say).join("; ").] }
  if claim.reading != () { small[ #lead[Our reading:] #say(claim.reading)] }
}

#let in-cases(cases) = {
  let upright(words) = text(font: "Libertinus Serif", say(words))
  box(math.equation(math.cases(..cases.map(((value, where)) => $display(#upright(value)) & quad display(#upright(where))$))))
}

// Each row is a paragraph, so that its name stands on the baseline of its first line, however tall that is.
#let rows(side, pairs) = context {
  let widths = pairs.map(((name, _)) => measure(name).width)
  let widest = calc.min(calc.max(0pt, ..widths), 9em.to-absolute())
  set par(spacing: 0.55em, leading: 0.45em)
  for ((name, rest), width) in pairs.zip(widths) {
    let room = h(calc.max(0pt, widest - width))
    par(hanging-indent: widest + 0.35em, (if side == right { room + name } else { name + room }) + h(0.35em) + rest)
  }
}

#let stretch(part) = block(above: 0.5em, below: 0.5em, if part.is_table {
  let (head, ..body) = part.rows.map(row => row.map(cell => [#say(cell)]))
  let whole = table(
    columns: head.len(),
    stroke: none,
    inset: (x: 6pt, y: 2.6pt),
    table.header(table.hline(stroke: hairline), ..head, table.hline(stroke: hairline)),
    ..body.flatten(),
    table.hline(stroke: hairline),
  )
  // A table that is wider than its column gets smaller type.
  layout(room => text(size: calc.min(1, 0.96 * (room.width / measure(whole).width)) * 1em, whole))
} else {
  rows(right, part.rows.map(row => row.map(cell => [#say(cell)])))
})

#let counterexample(found) = {
  let part(line) = (lead(line.name), [#say(line.numbers)#if line.cases != () [ #in-cases(line.cases)]])
  let data = {
    block(below: 0.6em, rows(left, found.lines.map(part)))
    if found.definitions != () { block(above: 0.6em)[Here #found.definitions.map(say).join("; ").] }
  }
  let steps = block(above: 0.7em, stroke: (left: hairline), inset: (left: 0.8em), found.blocks.map(stretch).join())
  block(above: 0.6em, below: 0.7em, text(size: 0.95em, if found.blocks == () { data } else if found.is_narrow {
    grid(columns: (4fr, 5fr), column-gutter: 0.8em, data, steps)
  } else { data + steps }))
  if found.is_cut [The witness file has the rest of the numbers. ]
  [So “#say(found.label)”#found.sides, which is false. Confirmed #found.how.]
  if found.accuracy != none [
    The violation is tiny. If the function's inner solver is accurate only to #found.accuracy, say so with
    #code("--accuracy " + found.accuracy).
  ]
}

#let trusted(texts) = if texts != () [ #lead[Taken on trust:] #texts.join("; ").]

#let proof(claim) = {
  let proof = claim.proof
  if not claim.proved { return [#verdict((words: "its proof failed", tone: "alarm")) #say(proof.reason)] }
  text(fill: blue, if claim.grade == "proved" [#proved-mark Proved: ] else if proof.restricted != none [Proved only #proof.restricted: ] else [Proved is only this, and the rest is tested: ])
  [#listed(proof.inequalities.map(label => [“#label”])). #lead[Range of parameters:] #say(proof.range).]
  if is-short and proof.uses != () [ #lead[It rests on:] #proof.uses.join("; ").]
  trusted(proof.assumes)
}

#let written(proof) = {
  set par(justify: false)
  let line(term) = (term.words, term.formula).filter(part => part != "").join(", at ")
  if proof.title != "" { block(sticky: true)[#strong(proof.title) #proof.legend] }
  for formula in proof.at("setting", default: ()) { block(sticky: true)[#h(1em) #formula] }
  for rule in proof.rules { par[#h(1em) #rule.words: #rule.formula] }
  if proof.at("step", default: "") != "" { block(sticky: true, above: 0.9em, emph(proof.step)) }
  block(sticky: true)[#proof.total is #if proof.terms == () [0.] else [the sum of]]
  grid(
    columns: (auto, auto, 1fr),
    align: (right, center, left),
    column-gutter: 0.5em,
    row-gutter: 0.55em,
    ..proof.terms.map(term => (h(1em) + term.multiplier, [×], line(term))).flatten(),
  )
  if proof.remainder != "" { par(proof.remainder) }
}

// A claim in the short form: its worst cases, and the first of its proofs.
#let cases(claim) = {
  let cases = claim.cases
  if claim.proved { par(text(fill: blue)[#proved-mark Proved for all its parameters#if cases.for_all [, whole ranges and every step or time included], in any dimension.] + trusted(cases.assumes)) } else {
    par[#lead[Not proved:] #cases.reason.]
  }
  if cases.rows != () {
    ruled((auto, auto, auto, auto, 1fr), cases.head, align: left, inset: (x: 4pt, y: 2.5pt), ..cases.rows.flatten())
  }
  for proof in cases.written { written(proof) }
  if cases.file != none { par[#lead[This proof's file, in the run folder:] #code(cases.file)] }
}

#let entry(place, earlier: ()) = {
  let claim = run.claims.at(place)
  let is-alarm = claim.tone == "alarm"
  let is-long = claim.counterexample != none and claim.erratum == none
  let origin = [#claim.kind#if claim.source != () [ · #say(claim.source)]]
  show: block.with(
    width: 100%,
    above: 0.75em,
    below: 0.75em,
    inset: (top: 0.55em, left: if is-alarm { 7pt } else { 0pt }),
    stroke: (top: hairline, left: if is-alarm { 2.5pt + red }),
    // One that may outgrow a page must be free to break.
    breakable: is-alarm or is-long or claim.code != () or claim.cases != none or repr((claim.statement, claim.hypotheses)).len() > 3000,
  )
  set par(spacing: 0.62em)
  block(sticky: true, below: 0.7em)[#grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    [#strong(code(claim.id)) #h(0.5em) #small(text(fill: grey, origin))],
    [#verdict(claim)#if claim.erratum != none [, #erratum-link(place)]],
  )#claim-label(place)]
  let gap = if claim.hypotheses == () or extends(claim, earlier) [ ] else { linebreak() }
  par(say(claim.statement) + gap + hypotheses(claim, earlier: earlier) + reading(claim))
  listing(claim.code)
  if claim.reason != () { par[#lead[Reason:] #say(claim.reason)] }
  if is-long {
    block(sticky: true, below: 0.6em, lead[Counterexample:])
    counterexample(claim.counterexample)
    par[#lead[Replay, #replay-place:] #code(claim.counterexample.replay)]
  }
  figures(claim.figures)
  if is-alarm { par[#lead[Repeat:] #code(claim.repeat)] }
  set text(size: 0.88em)
  if claim.proof != none { par(proof(claim)) }
  if claim.cases != none { cases(claim) }
  if claim.evidence == () { return }
  par(text(fill: grey)[
    #say(claim.evidence).
    #if claim.undecided != none [Undecided instances: #claim.undecided.]
    #if claim.subfamily != none [A trajectory can refute it only where: #say(claim.subfamily).]
    #if run.problem == none and claim.paper != "" [Drawn from: #claim.experiments.join(", ").]
  ])
}

#let experiments(list) = if run.problem == none and list != () {
  heading(level: 2)[What was sampled]
  set text(size: 0.88em)
  set par(justify: false)
  let row(one) = (one.names.join(", "), say(one.about), one.instances)
  ruled(
    (21%, 1fr, auto),
    ([Experiments], [Family of problems], [Instances]),
    align: (left, left, right),
    inset: (x: 3pt, y: 3pt),
    ..list.map(row).flatten(),
  )
}

#let misprints(paper) = small(list(..paper.misprints.map(say)))

