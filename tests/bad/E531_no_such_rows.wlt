# `rows` that match nothing.
wlt 1
data d {
  file = "data/no_such_rows.csv"
  rows = [region Sooth]
}
