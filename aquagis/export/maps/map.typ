#set document(title: json("data.json").title, date: none)
#set page(width: auto, height: auto, margin: 0pt)

#image("map.svg")
