# A value by year of birth meets rates for age groups.
wlt 1
assumption births {
  rate = cases {
    age 20-24: 0.05
    age 25-29: 0.1
  }[year 2020]
  future = hold
}
table t: measures {
  f = births * (1 - (born - 1980) / 200)
  years = 2025
}
