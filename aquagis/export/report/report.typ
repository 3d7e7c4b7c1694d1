#let data = json("data.json")
#let ink = rgb("#00306e")
#set document(title: data.title, date: none)
#set text(font: "DejaVu Sans", size: 9pt, lang: data.language, hyphenate: false)
#set par(leading: 0.6em)
#set page(
  paper: "a4",
  margin: (x: 17mm, y: 20mm),
  header: context if counter(page).get().first() > 1 { text(7.5pt, fill: gray.darken(30%), data.title) },
  footer: context text(7.5pt, fill: gray.darken(30%))[#data.footer #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#set heading(numbering: "1.")
#show heading: set text(12pt, fill: ink)
#show heading: set block(above: 1.5em, below: 0.9em)
#show figure.caption: set text(8pt)
#show outline: set text(8pt)

#let banner(colour, body) = block(width: 100%, inset: 7pt, fill: colour.lighten(88%), stroke: (left: 3pt + colour), strong(body))

#let sheet(item) = {
  block(sticky: true, above: 1.3em, below: 0.6em, text(weight: "bold", item.text))
  set text(item.size * 1pt)
  table(
    columns: item.widths.map(width => width * 1fr),
    align: item.right.map(numeric => (if numeric { right } else { left }) + horizon),
    inset: (x: 3pt, y: 2.8pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + ink } else { 0.25pt + gray.lighten(40%) }),
    fill: (x, y) => if y == 0 { rgb("#dbe6f4") } else if y - 1 in item.strong { rgb("#f0f3f8") },
    table.header(..item.headings),
    ..item.rows.enumerate().map(((n, row)) => row.map(cell => table.cell(
      breakable: false,
      if n in item.strong and item.widths.len() > 5 { strong(cell) } else { cell },
    ))).flatten(),
  )
}

#text(17pt, weight: "bold", fill: ink, data.title) \
#text(11pt, data.subtitle)

#for (n, item) in data.items.enumerate() {
  if item.kind == "heading" {
    let first-break = data.items.position(other => other.kind == "heading" and other.page)
    if n == first-break { v(1fr); outline(title: none) }
    if item.page { pagebreak(weak: true) }
    heading(item.text)
  } else if item.kind == "table" {
    sheet(item)
  } else if item.kind == "picture" {
    figure(image(item.file, width: if item.tall { 94% } else { 100% }), caption: item.text)
  } else if item.kind == "good" {
    banner(rgb("#00703c"), item.text)
  } else if item.kind == "bad" {
    banner(rgb("#d55e00"), item.text)
  } else if item.kind == "item" {
    block(spacing: 0.7em, text(8pt, list(item.text)))
  } else if item.kind == "small" {
    block(above: 0.6em, text(7.5pt, fill: gray.darken(50%), item.text))
  } else {
    block(sticky: true, item.text)
  }
}
