# `ax` as a fraction of the interval.
wlt 1
population people {
  ages = 75+
  decrements = death
}
decrement death {
  rate = cases {
    age 75-79: 0.05
    age 80-84: 0.08
    age 85+: 0.17
  }
}
table t: life {
  population = people
  ax = 0.52
}
