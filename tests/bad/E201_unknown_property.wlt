# A property that the block does not have.
wlt 1
population people {
  age = 50..109
}
data d {
  fiel = "small.csv"
}
