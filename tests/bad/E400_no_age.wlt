# An age that nothing supplies.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..109
  decrements = death
}
decrement death {
  probability = d.q
}
table t: life {
  population = people
  years = 2000
}
