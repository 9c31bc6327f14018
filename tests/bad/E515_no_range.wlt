# A range of cells, a row of the header or a unit that is none.
wlt 1
data d {
  file = "data/unknown_sex.csv"
  cells = "C9:A1"
}
