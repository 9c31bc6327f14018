# A table that does not say its years.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = d.q
}
table t: life {
  population = people
}
