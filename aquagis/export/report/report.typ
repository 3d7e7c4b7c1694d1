#let data = json("data.json")
#let ink = rgb("#00306e")
#let faint = gray.darken(45%)
#set document(title: data.title, date: none)
#set text(font: "DejaVu Sans", size: 8.5pt, lang: data.language, hyphenate: false, overhang: false)
#set par(leading: 0.6em)
#set page(
  paper: "a4",
  margin: (x: 17mm, y: 20mm),
  header: context if counter(page).get().first() > 1 { text(7.5pt, fill: faint, data.title) },
  footer: context text(7.5pt, fill: faint)[
    #data.footer #h(1fr) #counter(page).display("1 / 1", both: true)
  ],
)
#set heading(numbering: "1.")
#show heading: set text(12pt, fill: ink)
#show heading: set block(above: 1.7em, below: 0.9em)
#show figure.caption: set text(8pt)
#show outline: set text(8pt)

#let banner(colour, body) = block(
  width: 100%,
  inset: 7pt,
  sticky: true,
  fill: colour.lighten(88%),
  stroke: (left: 3pt + colour),
  strong(body),
)

// A heading may wrap between its words, and never inside a unit such as (L/s).
#let whole-words(heading) = heading.split(" ").map(word => box(word)).join(" ")

#let sheet(item) = block(breakable: item.breakable, above: 1.4em, below: 1.2em, {
  if item.text != "" { block(sticky: true, below: 0.6em, text(9pt, strong(item.text))) }
  set text(item.size * 1pt)
  set table.cell(breakable: false)
  let rows = item.rows
  for n in item.strong { rows.at(n) = rows.at(n).map(strong) }
  // In a footer with the last row, a note is never left alone at the top of a page.
  let note = if item.note == "" { () } else {
    let body = text(7.5pt, fill: faint, item.note)
    let across = (colspan: item.widths.len(), align: left, stroke: (bottom: none))
    let last = if rows.len() > 0 { rows.pop() } else { () }
    (table.footer(repeat: false, ..last, table.cell(..across, inset: (x: 0pt, top: 5pt), body)),)
  }
  table(
    columns: item.widths.map(width => width * 1fr),
    align: item.right.map(numeric => (if numeric { right } else { left }) + horizon),
    // Text that follows a column of numbers stands off from it.
    inset: item.right.enumerate().map(((n, numeric)) => (
      left: if n > 0 and item.right.at(n - 1) and not numeric { 8pt } else { 3pt },
      right: 3pt,
      y: 2.8pt,
    )),
    stroke: (x: none, top: none, bottom: 0.25pt + gray.lighten(40%)),
    fill: (x, y) => if y == 0 { rgb("#dbe6f4") } else if y - 1 in item.strong { rgb("#f0f3f8") },
    table.header(..item.headings.map(whole-words)),
    ..rows.flatten(),
    ..note,
  )
})

#text(17pt, weight: "bold", fill: ink, data.title) \
#text(10pt, data.subtitle)

#for item in data.items {
  if item.kind == "heading" {
    if item.page { pagebreak(weak: true) }
    heading(item.text)
  } else if item.kind == "contents" {
    v(1fr)
    block(breakable: false, outline(title: none))
  } else if item.kind == "table" {
    sheet(item)
  } else if item.kind == "chart" {
    figure(image(item.file, width: 100%), caption: item.text)
  } else if item.kind == "map" {
    // As wide as the page, and low enough for two to a page if it lies on its side.
    let picture = context {
      let tall = measure(image(item.file, width: 176mm)).height
      image(item.file, height: calc.min(tall, if tall > 176mm { 232mm } else { 114mm }))
    }
    figure(picture, caption: item.text)
  } else if item.kind == "good" {
    banner(rgb("#00703c"), item.text)
  } else if item.kind == "bad" {
    banner(rgb("#d55e00"), item.text)
  } else if item.kind == "item" {
    block(spacing: 0.7em, text(8pt, list(item.text)))
  } else if item.kind == "small" {
    block(above: 0.6em, text(7.5pt, fill: faint, item.text))
  } else {
    block(item.text)
  }
}
