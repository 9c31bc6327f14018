# A value that varies within one group of the table.
wlt 1
data g { file = "small_groups.csv" }
population people {
  ages = 60+
  decrements = death
  participation = age / 200
}
decrement death {
  rate = g.m + 0.1
}
table t: working_life {
  population = people
  method = sullivan
}
