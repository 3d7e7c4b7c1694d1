#let data = json("data.json")
#set document(title: data.title, date: none)
#set page(width: data.size.at(0) * 1mm, height: data.size.at(1) * 1mm, margin: 0mm)
#show heading: none

#for (n, title) in data.sheets.enumerate() {
  if n > 0 { pagebreak() }
  heading(title) // a bookmark
  place(top + left, image(str(n) + ".svg", width: 100%))
}
