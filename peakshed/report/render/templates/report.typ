// The PDF's layout. All that is printed comes from the JSON that render/pdf.py makes, as strings.
#let report = json(bytes(sys.inputs.report))

#let (ink, quiet, faint) = (rgb("#1b1f24"), rgb("#59616b"), rgb("#d3d7dc"))
#let (accent, tint) = (rgb("#173f6b"), rgb("#eef1f5"))
#let small = text.with(size: 8.2pt, fill: quiet)

#set document(title: report.title, author: report.author)
#set text(font: report.fonts, size: 9.6pt, fill: ink, lang: "en", number-width: "tabular")
#set text(ligatures: false, hyphenate: false)
#set par(leading: 0.5em, spacing: 0.65em)
#set block(spacing: 0.75em)
#set page("us-letter", margin: (x: 54pt, top: 52pt, bottom: 46pt), header-ascent: 11pt)
#set page(footer-descent: 8pt, header: if report.head != none {
  small(report.head.first() + h(1fr) + report.head.last())
  v(3pt, weak: true)
  line(length: 100%, stroke: 0.5pt + faint)
})
#show math.equation: set text(size: 0.96em)
#show heading: set text(fill: accent)
#show heading.where(level: 1): set text(size: 21pt)
#show heading.where(level: 1): set block(above: 7pt, below: 11pt)
#show heading.where(level: 2): it => block(
  width: 100%, above: 13pt, below: 7pt, inset: (bottom: 3.5pt), sticky: true,
  stroke: (bottom: 0.8pt + accent), text(size: 12pt, it.body),
)

#let letters(string) = if string.len() == 1 { [#symbol(string)] } else { math.italic(string) }

// A node of mathematics.py. Fractions on the `main` line are set at full size.
#let mathematics(node, main) = {
  let kind = node.first()
  if kind == "number" or kind == "words" { [#node.last()] }
  else if kind == "sign" { [#symbol(node.last())] }
  else if kind == "row" { for part in node.slice(1) { mathematics(part, main) } }
  else if kind == "symbol" or kind == "function" {
    let base = if kind == "symbol" { letters(node.at(1)) } else { math.op(node.at(1)) }
    if node.last() == "" { base } else { math.attach(base, b: node.last()) }
  }
  else if kind == "power" {
    math.attach(mathematics(node.at(1), main), t: mathematics(node.at(2), false))
  }
  else if kind == "fraction" {
    let made = math.frac(mathematics(node.at(1), false), mathematics(node.at(2), false))
    if main { math.display(made) } else { made }
  }
  else if kind == "root" { math.sqrt(mathematics(node.last(), main)) }
  else if kind == "brackets" { math.lr([#symbol("(")#mathematics(node.last(), main)#symbol(")")]) }
  else { h(0.17em) }
}

#let styles = (
  "": words => words,
  bold: strong,
  quiet: text.with(fill: quiet, weight: "regular"),
  light: text.with(weight: "regular"),
  symbol: text.with(style: "italic", weight: "regular"),
  sub: words => sub(typographic: false, text(weight: "regular", words)),
  sup: super.with(typographic: false),
  code: text.with(font: "DejaVu Sans Mono", size: 0.74em),
  "break": _ => linebreak(),
  math: tree => text(top-edge: "bounds", bottom-edge: "bounds", math.equation(mathematics(tree, true))),
)

#let inline(spans) = if type(spans) == str { spans } else {
  for span in spans {
    if type(span) == str { span } else {
      let (style, words, anchor) = span
      // A line may break at an empty box, which adds nothing to the text.
      if style != "math" and type(words) == array { words = words.join(box()) }
      if anchor == "" { styles.at(style)(words) }
      else if style == "page" {
        link(label(anchor), text(fill: quiet, context [p.~#locate(label(anchor)).page()]))
      } else { link(label(anchor), text(fill: accent, styles.at(style)(words))) }
    }
  } + []
}

#let ruled(it) = {
  let count = it.widths.len()
  let cells = for (index, (kind, cells, notes)) in it.rows.enumerate() {
    if index > 0 and kind != "joined" {
      (table.hline(stroke: 0.4pt + if kind in ("total", "blank") { quiet } else { faint }),)
    }
    let own = cells.map(inline)
    if kind == "band" {
      let band = table.cell(colspan: count, align: left, fill: tint, text(weight: "bold", own.first()))
      // As a header, it is never left alone at the foot of a page.
      (if index + 1 < it.rows.len() { table.header(level: 2, repeat: false, band) } else { band },)
    }
    else if kind == "total" {
      own.zip(it.aligns.clusters()).map(((cell, side)) => if side == "r" { strong(cell) } else { cell })
    }
    else if kind == "blank" { own.map(table.cell.with(inset: (top: 44pt))) }
    else { own }
    notes.map(note => table.cell(colspan: count, align: left, inset: (left: 14pt, top: 0.5pt), inline(note)))
  }
  set text(size: 8.6pt)
  set par(leading: 0.42em)
  set table.cell(breakable: false)
  block(breakable: it.rows.len() > 8, table(
    columns: it.widths.map(width => width * 1fr),
    align: it.aligns.clusters().map(side => horizon + if side == "r" { right } else { left }),
    inset: (x: 3.5pt, y: 2.8pt),
    stroke: none,
    table.header(
      table.hline(stroke: 0.7pt + ink),
      ..it.head.map(cell => strong(inline(cell))),
      table.hline(stroke: 0.5pt + ink),
    ),
    ..cells,
    table.hline(stroke: 0.7pt + ink),
  ))
}

#let drawn(it) = {
  let (width, height, bleed) = it.size.map(side => side * 1pt)
  align(center, block(breakable: false, width: width - 2 * bleed, {
    set align(left)
    pad(-bleed, image(bytes(it.svg), format: "svg", width: width, height: height))
    v(5pt, weak: true)
    set par(leading: 0.4em)
    small(inline(it.caption))
  }))
}

#let facts(it) = block(fill: tint, inset: (x: 9pt, y: 8pt), width: 100%, breakable: false, grid(
  columns: (if it.leads { 1.25fr } else { 1fr },) + (1fr,) * (it.across - 1),
  gutter: 9pt,
  ..it.items.enumerate().map(((index, (name, value))) => {
    set par(leading: 0.4em)
    let look = if it.leads and index == 0 { (size: 17pt, fill: accent) } else { (size: 11pt) }
    stack(spacing: 4.5pt, small(inline(name)), text(..look, strong(inline(value))))
  }),
))

#let shown(it) = {
  let kind = it.at("is")
  if kind == "table" { ruled(it) }
  else if kind == "paragraph" { par(inline(it.text)) }
  else if kind == "opening" { block(sticky: true, par(inline(it.text))) }
  else if kind == "note" { par(leading: 0.42em, small(inline(it.text))) }
  else if kind == "warning" {
    block(
      width: 100%, spacing: 4pt, inset: (x: 7pt, y: 4pt), fill: rgb("#fdf3e4"),
      stroke: (left: 2pt + rgb("#9a4a00")), text(size: 9pt, inline(it.text)),
    )
  }
  else if kind == "heading" and it.level == 2 { heading(level: 2, inline(it.text)) }
  else if kind == "heading" {
    block(above: 10pt, below: 6pt, sticky: true, text(size: 10.2pt, strong(inline(it.text))) + h(1fr) + small(inline(it.aside)))
  }
  else if kind == "facts" { facts(it) }
  else if kind == "figure" { drawn(it) }
  else if kind == "beside" {
    let is_long = it.parts.first().at("rows", default: ()).len() > 20
    block(breakable: is_long, grid(columns: (1fr,) * it.parts.len(), gutter: 12pt, ..it.parts.map(shown)))
  }
  else {
    v(1fr)
    let seal = rect(
      width: 100%, height: 160pt, stroke: (paint: quiet, thickness: 0.5pt, dash: "dashed"),
      align(center + bottom, small(it.seal)),
    )
    block(breakable: false, grid(columns: (1fr, 160pt), gutter: 18pt, align: bottom, ruled(it.lines), seal))
  }
}

// Each run of sections starts a page.
#for run in report.runs {
  let foot = if report.head != none {
    line(length: 100%, stroke: 0.5pt + faint)
    v(4pt, weak: true)
    small(run.foot + h(1fr) + context [Page #here().page() of #counter(page).final().first()])
  }
  if run.file == "" {
    page(footer: foot, {
      for section in run.sections {
        block(above: 26pt, sticky: true, text(fill: quiet, inline(section.kicker)))
        [#heading(level: 1, inline(section.title))#label(section.anchor)]
        section.blocks.map(shown).join()
      }
      if report.head == none { place(context [#metadata(here().page())<end>]) }
    })
  } else {
    let (first, last) = run.pages
    for number in range(first, last + 1) {
      page(footer: foot, background: image(run.file, page: number), if number == first {
        let section = run.sections.first()
        hide[#heading(level: 1, inline(section.title))#label(section.anchor)]
      })
    }
  }
}
