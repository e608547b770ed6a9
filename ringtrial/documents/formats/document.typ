// Sets the JSON that pdf.py passes. Strings from it are only ever shown, never evaluated.
#let doc = json(bytes(sys.inputs.document))
#let (accent, head-fill) = doc.colours.map(rgb)
#let quiet = luma(85)
#let digit = 0.465em
#let (year, month, day) = doc.date

#set document(title: doc.title, author: doc.organisation, date: datetime(year: year, month: month, day: day))
#set text(
  font: ("Libertinus Serif", "DejaVu Sans", "Noto Sans CJK JP"),
  size: 11pt, lang: "en", region: "GB", hyphenate: false, number-width: "tabular",
)
#set par(leading: 0.58em, spacing: 1.15em)
#set sub(typographic: false, size: 0.72em, baseline: 0.2em)
#set list(marker: [—], body-indent: 0.7em, spacing: 0.75em)
#set enum(numbering: "a)", body-indent: 0.7em, spacing: 0.75em)
// A word too long for its line may break anywhere.
#show regex("[!-~]{26,}"): word => word.text.clusters().map(box).join()
#show regex("\\bISO(/TR)? \\d{3,5}(-\\d{1,2})?\\b"): box

#let inline(runs) = for (body, style, target) in runs {
  if style == "plain" { body }
  else if style == "strong" { strong(body) }
  else if style == "symbol" { text(style: "italic", body) }
  else if style == "sub" { sub(body) }
  else if style == "sub-symbol" { sub(text(style: "italic", body)) }
  else { link(label(target), body.replace(" ", "\u{a0}")) }
}
#let anchor(key) = [#metadata(none)#label(key)]

#set page(
  paper: "a4",
  margin: (x: 22.5mm, top: 27mm, bottom: 24mm),
  header: context if here().page() > 1 {
    set text(size: 9pt, fill: quiet)
    block(width: 100%, inset: (bottom: 5pt), stroke: (bottom: 0.4pt + quiet))[#doc.running.first() #h(1fr) #doc.edition]
  },
  footer: context {
    set text(size: 9pt, fill: quiet)
    doc.running.last()
    h(1fr)
    if doc.draft [*Draft* #h(1.5em)]
    [Page #here().page() of #counter(page).final().first()]
  },
  background: if doc.draft { rotate(-50deg, text(size: 130pt, fill: luma(238), weight: "bold")[DRAFT]) },
)

#show heading: set text(fill: accent)
#show heading: set block(above: 1.6em, below: 0.9em)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 3): set text(size: 11pt)

#let data-table(t) = {
  set text(size: 9.5pt)
  set par(leading: 0.45em)
  let count = t.widths.len()
  let grouped = t.spans.any(span => span.at(0) != ())
  let first = if t.title == () { 0 } else { 1 }
  let body-start = first + if grouped { 2 } else { 1 }
  let side(j) = if t.numeric.at(j) { center } else { left }
  let head(j, ..options) = table.cell(align: side(j) + bottom, ..options, strong(inline(t.heads.at(j))))
  let (upper, lower) = ((), ())
  for (group, columns) in t.spans {
    if group == () {
      upper.push(head(columns.first(), rowspan: body-start - first))
    } else {
      upper.push(table.cell(colspan: columns.len(), align: center + bottom, strong(inline(group))))
      lower += columns.map(head)
    }
  }
  let pages = counter("pages of " + t.key)
  let caption = table.cell(colspan: count, align: center, inset: (x: 0pt, bottom: 7pt), {
    set text(size: 10pt)
    strong(inline(t.title))
    // Counting its pages has a table set three times over.
    if not t.banded {
      pages.step()
      context if pages.get().first() > 1 [ _(continued)_]
    }
  })
  let starts = t.spans.map(span => span.at(1).first())
  let entry((runs, signs, fill, before, after)) = {
    let body = inline(runs) + signs
    if before + after > 0 { body = box(h(before * digit) + body + h(after * digit)) }
    if fill == "" { [#body] } else { table.cell(fill: rgb(fill), body) }
  }
  // Rows that share cells stay level, since a line has a fixed height and ample room not to wrap.
  let band(rows) = range(count).map(j => {
    let lines = for row in rows {
      let (((body, ..),), signs, fill, before, after) = row.at(j)
      body += signs
      if fill != "" { body = highlight(fill: rgb(fill), extent: 1.5pt, body) }
      (if before + after > 0 { h(before * digit) + body + h(after * digit) } else { body },)
    }
    let room = if t.numeric.at(j) { (x: -20em) } else { (right: -20em) }
    table.cell(breakable: false, inset: room, lines.join(linebreak()))
  })
  set text(top-edge: 0.66em, bottom-edge: 0em) if t.banded
  set par(leading: 0.6em) if t.banded
  let (main, foot) = (t.rows.slice(0, t.rows.len() - t.foot), t.rows.slice(t.rows.len() - t.foot))
  let rows = if t.banded { main.chunks(10).map(band) } else { main.map(row => row.map(entry)) }
  rows += foot.map(row => row.map(entry))
  let (rule, hair) = (0.7pt + black, 0.3pt + luma(185))
  let foot-start = body-start + rows.len() - t.foot
  align(center, block(breakable: not t.short, above: 1.5em, below: 1.7em, width: t.widths.sum() * 1%, {
    anchor(t.key)
    table(
      columns: t.widths.map(width => width * 1fr),
      inset: (x: 3.5pt, y: 3.6pt),
      align: (x, _) => side(x) + top,
      fill: (_, y) => if y >= first and y < body-start { head-fill },
      stroke: (x, y) => if y >= first {
        (
          top: if y in (first, body-start, foot-start) { rule } else { hair },
          bottom: if y + 1 in (body-start, body-start + rows.len()) { rule } else { hair },
          left: if grouped and x > 0 and x in starts { hair },
        )
      },
      table.header(..(caption,) * first, ..upper, ..lower),
      ..rows.join(default: ()),
    )
    set text(size: 8.8pt)
    for note in t.notes { block(above: 0.7em, width: 100%, align(left, inline(note))) }
  }))
}

#let show-block(b) = {
  if b.kind == "paragraph" {
    block(sticky: b.leads, par(inline(b.text)))
  } else if b.kind == "items" {
    let listed(items) = (if b.lettered { enum } else { list })(tight: false, ..items.map(item => [#inline(item)]))
    // Many short items, such as names, stand in two columns.
    if not b.lettered and b.items.len() > 6 and b.items.all(item => item.len() == 1 and item.at(0).at(0).len() < 40) {
      let halves = b.items.chunks(calc.ceil(b.items.len() / 2))
      block(breakable: b.items.len() > 40, grid(columns: (1fr, 1fr), ..halves.map(listed)))
    } else { listed(b.items) }
  } else if b.kind == "table" {
    data-table(b)
  } else {
    align(center, block(breakable: false, above: 1.4em, below: 1.6em, {
      anchor(b.key)
      if b.file == none { emph(b.alt) } else {
        layout(room => {
          let natural = measure(image(b.file))
          let scale = calc.min(room.width / natural.width, 205mm / natural.height, 1)
          image(b.file, width: natural.width * scale, alt: b.alt)
        })
      }
      block(above: 0.7em, text(size: 10pt, strong(inline(b.title))))
    }))
  }
}

#let masthead = grid(
  columns: (1fr, auto), column-gutter: 2em, align: horizon,
  text(size: 13pt, weight: "bold", doc.organisation),
  if doc.logo {
    context {
      let natural = measure(image("logo.svg"))
      image("logo.svg", width: calc.min(55mm, 18mm * (natural.width / natural.height)), alt: "Logo")
    }
  },
)
#let details = grid(
  columns: (auto, 1fr), column-gutter: 1.6em, row-gutter: 0.75em,
  ..doc.details.map(((name, value)) => (text(fill: quiet, name), [#value])).flatten(),
)
#let titles(size) = {
  block(below: 1.2em, text(size: size * 0.55, fill: quiet, doc.kind))
  block(par(leading: size * 0.5, text(size: size, weight: "bold", fill: accent, doc.title)))
}

#if doc.cover {
  masthead
  v(1fr)
  line(length: 100%, stroke: 1.5pt + accent)
  v(5mm)
  titles(if doc.title.len() > 140 { 19pt } else { 26pt })
  v(5mm)
  line(length: 100%, stroke: 0.5pt + accent)
  v(5mm)
  details
  v(2fr)
  pagebreak()
  show outline.entry.where(level: 1): set block(above: 0.95em)
  outline(title: [Contents], depth: 2, indent: 1.4em)
  pagebreak()
} else {
  if doc.logo or doc.organisation != "" { masthead; v(4mm) }
  titles(20pt)
  line(length: 100%, stroke: 0.5pt + accent)
  details
}

#let after-front = false
#for section in doc.sections {
  if section.depth == 1 and doc.cover {
    if after-front or section.part != "clause" { pagebreak(weak: true) }
    after-front = section.part == "front"
  }
  let number = if section.label != "" { section.label + if section.part == "annex" { " — " } else { "\u{2002}" } }
  [#heading(level: section.depth, number + inline(section.title))#label(section.key)]
  for b in section.blocks { show-block(b) }
}
