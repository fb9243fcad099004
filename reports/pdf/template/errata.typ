// The statements that this run refuted as the papers print them.

#import "parts.typ": *
#import "claims.typ": counterexample, hypotheses, misprints

#let faults = (
  "false conclusion": ([False conclusions], [The statement asserts more than is true.]),
  "missing hypothesis": ([Missing hypotheses], [The statement is true under one more condition.]),
  "false remark": ([False remarks], [A statement outside the theorems is false; no theorem falls with it.]),
  "slip": ([Slips in proofs], [A step is false, and the proof can be mended.]),
  "misprint": ([Misprints], [A factor or a sign is wrong, and the text shows what was meant.]),
)
#let errata-of(fault) = run.errata.filter(erratum => erratum.fault == fault)
#let where(erratum) = [#erratum.paper, #say(run.claims.at(erratum.claim).source)]

#let entry(erratum) = {
  let claim = run.claims.at(erratum.claim)
  let found = claim.counterexample
  let printed = (hypotheses: claim.hypotheses.filter(one => one not in claim.ours))
  let ours = (claim.reading, ..claim.ours.map(one => ("We assume: ", ..one, "."))).filter(one => one != ())
  let reading = if ours != () { linebreak() + small[#lead[Our reading:] #ours.map(say).join(" ")] }
  let replay = if is-short or run.options != "" [ \ #lead[Replay:] #code(found.replay)]
  let corrected = if erratum.correction == none [This run checked no correction.] else {
    let twin = run.claims.at(erratum.correction)
    [#say(twin.statement) #hypotheses(twin, earlier: claim.hypotheses) ]
    box(link(claim-label(erratum.correction), verdict(twin)))
    if twin.grade == "proved" [ #proved-mark] else if twin.proved [. #proof-in-part(twin)]
  }
  block(above: 1.3em, {
    set grid.cell(breakable: false)
    block(below: 0.5em, sticky: true)[
      #text(fill: red, weight: "bold", claim.erratum)#label(claim.erratum) #h(0.4em) #strong(where(erratum))
      #h(1fr) #claim-link(erratum.claim)
    ]
    grid(
      columns: (7.2em, 1fr),
      inset: (y: 0.36em),
      grid.hline(stroke: hairline),
      lead[As printed], [#say(claim.statement) #hypotheses(printed) #reading],
      lead[Counterexample], [#counterexample(found)#replay],
      lead[Cause], say(erratum.why),
      lead[What survives], corrected,
    )
  })
  figures(erratum.figures)
}

#let errata-chapter() = if run.errata != () {
  heading[Errata]
  [
    *A caution.* We read machine transcriptions of the papers, mostly of editions revised after publication. A fault
    below may be the transcription's or the revision's, so compare it with the journal's text before you cite it.
    “As printed” gives the mathematics of our copy, in our words and in the notation of the paper's chapter.

    #if run.problem == none [Each counterexample was shrunk until a reader can check it.] else [
      Each counterexample is a choice of parameters and states for the given problem.
    ]
    This run recomputed both its sides and its hypotheses, the paper's standing assumptions among them.
    To do that again, run #if is-short or run.options != "" [its replay command] else { code("lyapcheck replay witnesses/ID.json") }
    #replay-place. With #code("--script FILE.py"), that writes an exact calculation as a script that needs only Python.
  ]
  for (fault, (title, meaning)) in faults {
    if errata-of(fault) == () { continue }
    heading(level: 2, title)
    block(sticky: true, meaning)
    for erratum in errata-of(fault) { entry(erratum) }
  }
  let papers = run.papers.filter(paper => paper.misprints != ())
  if papers != () {
    heading(level: 2)[Other misprints]
    [These were noted in reading, and are no result of the run. Each was read as it was meant.]
    for paper in papers {
      block(sticky: true, strong[#paper.name paper])
      misprints(paper)
    }
  }
}
