# Entrants with no age.
wlt 1
population staff {
  ages = 60..62
  count = 100
  entrants = 10
}
table t: workforce {
  population = staff
  years = 2020..2022
}
