# The data end at 79, and the population is followed to the end of life.
wlt 1
population people {
  ages = 70+
  decrements = death
}
decrement death {
  rate = cases {
    age 70-74: 0.02
    age 75-79: 0.035
  }
}
table t: life { population = people }
