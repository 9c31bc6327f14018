# A list past the limit.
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
  years = 2000
  percentiles = 0..100 step 0.000001
}
