# A measure that the table does not have.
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
}
expect t.ex[male, age 60] = 2.5
