# A required property is missing.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..62
  decrements = death
  participation = d.p
}
decrement death {
  probability = d.q
}
table t: working_life {
  population = people
  years = 2000
}
