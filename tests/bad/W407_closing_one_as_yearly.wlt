# A life table's closing 1 is followed year by year.
wlt 1
data d { file = "data/closing.csv" }
population people {
  ages = 83..110
  decrements = death
}
decrement death { probability = d.qx }
table t: life {
  population = people
  ages = 83
}
