# Death rates per 1,000.
wlt 1
population people {
  ages = 40+
  decrements = death
}
decrement death {
  rate = 0.03 * exp(0.095 * age)
}
table t: life {
  population = people
}
