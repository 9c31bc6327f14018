# A forecast can only jump off from a year that is observed.
wlt 1
decrement death {
  rate = (0.02 * 0.98 ^ (year - 2000))[year 2000..2020]
  future = trend(jump_off_year = 2023)
}
table t: measures {
  m = death
  years = 2030
}
