# Weights are for whole years.
wlt 1
let by_sex = cases {
  male: 50%
  female: 100%
}
decrement death {
  rate = (0.02 * 0.98 ^ (year - 2000))[year 2000..2020]
  future = trend(weights = by_sex)
}
table t: measures {
  m = death
  years = 2030
}
