# A value that varies by an axis which the table cannot have.
wlt 1
population people {
  ages = 60..62
  decrements = death
}
decrement death { rate = cases { born 1940: 0.01 } * (year - 1990) }
table t: life {
  population = people
  born = 1940
}
