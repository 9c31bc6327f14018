# An open age group in which nobody dies.
wlt 1
data g { file = "small_groups.csv" }
population people {
  ages = 60+
  decrements = death
}
decrement death {
  rate = g.m
}
table t: life {
  population = people
}
