# Mortality that ends while many are alive.
wlt 1
population people {
  ages = 55..84
  decrements = death
}
decrement death {
  rate = (0.00002 * exp(0.095 * age))[age 55..84]
}
table t: life {
  population = people
}
