// The run, and the small parts that every chapter uses.

#let run = json(bytes(sys.inputs.report))
#let is-short = run.is_short
#let is-own = run.own.claims.len() == run.claims.len()

#let blue = rgb("#005A8E")
#let red = rgb("#B04400")
#let grey = luma(90)
#let hairline = 0.4pt + luma(170)

// A string prints as it is. A formula is the output of reports/pdf/mathematics.py, which escapes its input.
#let say(pieces) = for piece in pieces {
  if type(piece) == str { piece } else {
    let formula = eval("$" + piece.math + "$")
    if piece.may_break { formula } else { box(formula) }
  }
}
#let code(string) = text(font: "DejaVu Sans Mono", size: 0.78em, string)
#let small(body) = text(size: 0.88em, body)
#let lead(words) = text(style: "italic", fill: grey, words) + h(0.12em)
#let listed(items) = items.join(", ", last: " and ")

#let replay-place = if run.options == "" { [in the run folder] } else {
  [where the run was started, with #code("RUN") for its folder]
}

#let claim-label(place) = label("claim-" + str(place))
#let claim-link(place) = link(claim-label(place), code(run.claims.at(place).id))
#let erratum-link(place) = {
  let number = run.claims.at(place).erratum
  let is-grave = run.errata.find(erratum => erratum.claim == place).is_grave
  link(label(number), text(fill: red, weight: if is-grave { "bold" } else { "regular" }, number))
}

// Each tone has a sign and words as well as a colour.
#let verdict(standing) = {
  let signed(sign) = [#box(width: 0.95em, text(font: "DejaVu Sans Mono", top-edge: 0.6em, sign))#standing.words]
  if standing.tone == "alarm" {
    box(fill: red, inset: (x: 3pt), outset: (y: 2.2pt), text(fill: white, weight: "bold", signed("!")))
  } else if standing.tone == "false" {
    text(fill: red, weight: "bold", signed("✗"))
  } else if standing.tone == "holds" {
    text(fill: blue, signed("✓"))
  } else {
    text(fill: grey, signed("–"))
  }
}
#let proved-mark = text(fill: blue, font: "New Computer Modern Math", "∎")

#let proof-in-part(claim) = text(fill: blue)[Proved is only: #claim.proof.inequalities.map(label => [“#label”]).join(", ").]

#let grade(claim) = if claim.grade == "proved" { text(fill: blue)[proved~#proved-mark] } else if claim.grade == "in part" {
  text(fill: blue)[proved in part]
} else if claim.grade != none {
  text(fill: grey)[#claim.grade#if claim.grade == "attacked" [, #claim.effort]]
}
#let listing(sources) = for source in sources {
  block(width: 100%, fill: luma(245), inset: 5pt, above: 0.6em, below: 0.6em, {
    set text(font: "DejaVu Sans Mono", size: 7.2pt)
    set par(leading: 0.5em)
    source.replace(regex("(?m)^ +"), indent => "\u{a0}" * indent.text.len())
  })
}

#let ruled(columns, header, ..rest) = table(
  columns: columns,
  stroke: none,
  inset: (x: 3pt, y: 2.4pt),
  table.header(table.hline(stroke: 0.6pt), ..header.map(lead), table.hline(stroke: hairline)),
  ..rest,
  table.hline(stroke: 0.6pt),
)

#let figures(list) = for one in list {
  figure(image(bytes(sys.inputs.at(one.drawing)), format: "svg", width: 100%), caption: say(one.caption))
}
