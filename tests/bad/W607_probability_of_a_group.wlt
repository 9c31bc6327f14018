# Probabilities for groups, which may be yearly ones.
wlt 1
population people {
  ages = 50..64 step 5
  decrements = death
}
decrement death {
  probability = cases {
    age 50-54: 0.02
    age 55-59: 0.03
    age 60-64: 0.04
  }
  future = hold
}
table t: life {
  population = people
  years = 2020
}
