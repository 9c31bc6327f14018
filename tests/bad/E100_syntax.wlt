# A line that does not follow the grammar.
wlt 1
population people {
  ages: 50..109
  radix = 100 000
}
let x = 3 +
let y = 2 × 3
