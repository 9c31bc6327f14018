# Two regions are counted in different years.
wlt 1
population staff {
  ages = 30..65
  count = cases {
    region north: (10)[year 2020]
    region south: (10)[year 2023]
  }
}
table t: workforce {
  population = staff
  years = 2025
}
