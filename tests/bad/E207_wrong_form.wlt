# Something of the wrong form for its place.
wlt 1
population people {
  ages = 50..109
  radix = 100,000
}
