// Lays a letter out on A4. Its text arrives as JSON strings, which typst never reads as markup.
#let letter = json(bytes(sys.inputs.letter))

#let accent = rgb("#1b5a8c")
#let quiet = rgb("#4a5561")
#let hairline = 0.4pt + rgb("#c9d0d7")
#let shade = rgb("#eef4f9")

// A word too long for its place, such as an id, may break anywhere.
#let breakable(word) = if word.len() > 24 { word.clusters().join(sym.zws) } else { word }
#let wrapping(words) = {
  words.split(" ").map(word => word.split("-").map(breakable).join("-")).join(" ")
}

#let (year, month, day) = letter.dated.split("-").map(int)
#set document(
  title: letter.title,
  author: letter.signature,
  date: datetime(year: year, month: month, day: day),
)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: letter.language, ligatures: false)
#set par(leading: 0.55em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (left: 25mm, right: 20mm, top: 20mm, bottom: 22mm),
  // The folds and the punch mark of DIN 5008, form B.
  background: context if here().page() == 1 {
    for (height, length) in ((105mm, 4mm), (148.5mm, 6mm), (210mm, 4mm)) {
      place(top + left, dx: 5mm, dy: height, line(length: length, stroke: hairline))
    }
  },
  footer: text(8.5pt, quiet, grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    wrapping(letter.footer),
    context [#letter.page #counter(page).display() #letter.of #counter(page).final().first()],
  )),
)
#show heading.where(level: 1): set text(14pt, accent)
#show heading.where(level: 2): set text(11.5pt, accent)
#show heading.where(level: 3): set text(10.5pt)
#let divider(title) = block(sticky: true, above: 1.8em, below: 0.6em, width: 100%, {
  set text(12.5pt, accent, weight: "bold")
  block(width: 100%, inset: (bottom: 1.5mm), stroke: (bottom: 0.6pt + accent), wrapping(title))
})
#show heading: set block(above: 1.35em, below: 0.75em)

// Widths are given, since measuring every cell would take longer than all the rest.
#let width-of(it, column) = {
  if it.wide_column in (none, column) { return 1fr }
  let longest = calc.max(..it.rows.map(cells => cells.at(column).clusters().len()))
  calc.max(23mm, calc.min(40mm, 3mm + (if column < it.text_columns { 2mm } else { 1.6mm }) * longest))
}

#let listing(it) = {
  let cell(row, column, words) = {
    if column < it.text_columns and it.wide_column not in (none, column) { words = wrapping(words) }
    if row in it.strong_rows or column == it.strong_column { words = strong(words) }
    if it.text_columns > 1 { table.cell(breakable: false, words) } else { words }
  }
  let columns = range(it.rows.first().len())
  let short = it.rows.len() <= 14 and it.text_columns != 2
  set text(9.5pt)
  block(breakable: not short, table(
    columns: columns.map(column => width-of(it, column)),
    align: columns.map(column => if column < it.text_columns { left } else { right }),
    inset: (x: 4pt, y: 3.8pt),
    stroke: (_, _) => (bottom: hairline),
    fill: columns.map(column => if column == it.strong_column { shade }),
    ..if it.head != () {
      (table.header(..it.head.map(words => align(bottom, text(9pt, quiet, words)))),)
    },
    ..it.rows.enumerate().map(((row, cells)) => {
      cells.enumerate().map(((column, words)) => cell(row, column, words))
    }).flatten(),
  ))
}

// The largest of these sizes at which the lines fit a box. They wrap only where none does.
#let fitted(lines, height, sizes) = context {
  let set-in(size) = text(size, {
    set par(leading: 0.4em)
    lines.map(wrapping).join(linebreak())
  })
  let fits(size) = measure(set-in(size), width: 80mm).height <= height
  let size = sizes.find(size => size >= 9pt and measure(set-in(size)).width <= 80mm and fits(size))
  if size == none { size = sizes.find(fits) }
  if size == none { panic("The address does not fit") }
  set-in(size)
}

// DIN 5008, form B: the address field is 85 by 45 mm, 20 mm from the left edge and 45 mm from the
// top. Its text keeps 5 mm from the left. The sender ends at 62.7 mm, and the recipient follows.
#let sender = (letter.insurer, ..letter.insurer_address).filter(it => it != "")
#block(width: 100%, height: 25mm, below: 0mm, clip: true, {
  block(width: 100%, inset: (bottom: 2.5mm, top: 1mm), below: 2mm, stroke: (bottom: 1pt + accent), {
    text(if letter.insurer.len() > 55 { 11pt } else { 16pt }, accent, weight: "bold", wrapping(letter.insurer))
  })
  text(8.5pt, quiet, letter.insurer_address.join(" · "))
})
#grid(
  columns: (80mm, 1fr),
  column-gutter: 11mm,
  stack(
    box(height: 17.7mm, inset: (bottom: 1.5mm), align(bottom, if letter.insurer_address != () {
      text(quiet, fitted((sender.join(" · "),), 15mm, (7pt, 6pt)))
    })),
    box(height: 27.3mm, inset: (top: 1.5mm), if letter.address != () {
      fitted(letter.address, 24.5mm, (10.5pt, 10pt, 9.5pt, 9pt, 8.5pt, 8pt, 7pt))
    }),
  ),
  pad(top: 5mm, text(9pt, grid(
    columns: (auto, 1fr),
    column-gutter: 3mm,
    row-gutter: 0.6em,
    ..letter.facts.map(fact => (text(quiet, fact.label), wrapping(fact.value))).flatten(),
  ))),
)
#v(2mm)
#align(right, letter.dateline)

#heading(level: 1, letter.title)
#par(wrapping(letter.salutation))
#for words in letter.opening { par(words) }

#let part(section) = {
  if section.level == 1 { divider(section.title) } else { heading(level: section.level, section.title) }
  for (place, it) in section.blocks.enumerate(start: 1) {
    // A text stays with the table that it introduces.
    let sticky = place < section.blocks.len()
    if it.type == "text" { block(sticky: sticky, par(it.text)) }
    if it.type == "note" { par(text(9pt, quiet, it.text)) }
    if it.type == "table" { listing(it) }
    if it.type == "chart" { image(bytes(it.svg), format: "svg", width: 100%, alt: it.alt) }
  }
}

// The greeting never stands alone on a page.
#let (..sections, last) = letter.sections
#let ending = {
  part(last)
  v(0.6em)
  par[#letter.closing \ #wrapping(letter.signature)]
}
#sections.map(part).join()
#block(breakable: last.blocks.any(it => it.type == "table"), above: 1.5em, ending)
