// The report. Its data come from reports/pdf/content.py.

#import "parts.typ": *
#import "errata.typ": errata-chapter
#import "method.typ": closing, method-chapter
#import "papers.typ": own-chapter, paper-chapter
#import "summary.typ": alarms-chapter, summary

#let margin = (x: 18mm, top: 16mm, bottom: 19mm)

#set document(title: "lyapcheck: the theorems, checked by experiment", date: none)
#set page(paper: "a4", margin: margin, footer: context {
  let chapters = query(heading.where(level: 1)).filter(chapter => chapter.location().page() <= here().page())
  set text(size: 8.5pt, fill: grey)
  [#if here().page() > 1 and not is-own { chapters.last().body } #h(1fr) #here().page()]
})
// Without ligatures or hyphens, a user's text is copied out of the PDF as it went in.
#set text(
  font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"),
  size: 10pt,
  lang: "en",
  region: "gb",
  hyphenate: false,
  ligatures: false,
)
#set par(leading: 0.58em, spacing: 0.9em)
#show math.equation: set text(font: ("New Computer Modern Math", "Libertinus Serif"))
// The text font's own ⁺ is so small that x⁺ looks like x*.
#show "⁺": set text(font: "DejaVu Sans Mono")
#set heading(numbering: if not is-own { "1.1" })
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 1): set block(above: 1.8em, below: 0.9em)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(above: 1.6em, below: 0.8em)
#set figure(gap: 0.4em)
#show figure: set block(above: 1.2em, below: 1.2em)
#show figure.caption: caption => align(left, small(caption))
// A word that is longer than a column may break anywhere.
#show regex("\\S{60,}"): word => word.text.clusters().chunks(10).map(array.join).join(box())

#place(hide(heading(numbering: none, outlined: false, bookmarked: true)[Summary]))
#summary((width: 210mm - 2 * margin.x, height: 297mm - margin.top - margin.bottom))

#if not (is-short or is-own) {
  pagebreak(weak: true)
  show outline.entry.where(level: 1): set text(weight: "bold")
  show outline.entry.where(level: 1): set block(above: 1.1em)
  outline(depth: 2)
  pagebreak()
}

#alarms-chapter()
#if run.problem != none {
  [#heading[The problem]<problem>]
  strong(run.problem.name)
  list(..run.problem.lines)
}
#errata-chapter()
#for paper in run.papers { paper-chapter(paper) }
#own-chapter()
#if is-own { closing } else { method-chapter() }
