# The forecast starts from a pandemic year, though its history leaves that year out.
wlt 1
let pandemic = cases {
  year 2020..2021: 1.2
  otherwise: 1
}
decrement death {
  rate = (0.02 * 0.98 ^ (year - 2000) * pandemic)[year 2000..2021]
  future = trend(history = 2000..2019)
}
table t: measures {
  m = death
  years = 2030
}
