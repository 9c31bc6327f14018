# `by` names an axis that the population lacks.
wlt 1
population staff {
  ages = 60..62
  count = 100
}
table t: workforce {
  population = staff
  years = 2020..2022
  by = region
}
