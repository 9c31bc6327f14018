# A setting that is not allowed.
wlt 1
population people {
  ages = 50..109
  radix = 0
}
