# A property that is set twice.
wlt 1
population people {
  ages = 50..109
  ages = 55..109
}
