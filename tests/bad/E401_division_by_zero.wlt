# A cell that arithmetic leaves empty.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = 0.01 / (age - 60) ^ 2
}
table t: life {
  population = people
  years = 2000
}
