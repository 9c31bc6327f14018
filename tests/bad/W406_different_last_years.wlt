# Two countries whose data end in different years.
wlt 1
decrement death {
  rate = cases {
    geo SE: (0.01)[year 2023]
    geo PL: (0.01)[year 2013]
  }
  future = improve(by = 2%)
}
table t: measures {
  m = death
  years = 2024
}
