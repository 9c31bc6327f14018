# A workforce with nobody counted.
wlt 1
population staff {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = 1%
}
table t: workforce {
  population = staff
  years = 2020..2022
}
