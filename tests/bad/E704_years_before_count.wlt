# A projection that starts before its count.
wlt 1
population staff {
  ages = 60..62
  count = (100)[year 2021]
}
table t: workforce {
  population = staff
  years = 2020..2022
}
