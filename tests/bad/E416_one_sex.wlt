# Both sexes together, where there are not two.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = d.q[male]
}
table t: life {
  population = people
  years = 2000
  boys_per_girl = 1.05
}
