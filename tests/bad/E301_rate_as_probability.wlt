# A value in the wrong unit.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = d.m
}
table t: life {
  population = people
  years = 2000
}
