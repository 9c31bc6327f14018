# A decrement named like a measure.
wlt 1
population staff {
  ages = 60..62
  count = 100
  decrements = income
}
decrement income {
  probability = 1%
}
table t: workforce {
  population = staff
  years = 2020..2022
}
