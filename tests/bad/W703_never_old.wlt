# Life expectancy that never falls to the threshold.
wlt 1
population staff {
  ages = 15..70+
  count = 100
  decrements = death
}
decrement death {
  probability = 1%
}
table t: dependency {
  population = staff
}
