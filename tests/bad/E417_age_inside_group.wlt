# A row for an age inside a group.
wlt 1
data g { file = "small_groups.csv" }
population people {
  ages = 60+
  decrements = death
}
decrement death {
  rate = g.m + 0.1
}
table t: life {
  population = people
  ages = 62
}
