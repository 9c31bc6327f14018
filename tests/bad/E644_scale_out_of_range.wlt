# A scale or a property of a fit that does not suit the series
wlt 1

assumption work {
  share = cases {
    year 2020: 60%
    year 2021: 62%
  }
  future = trend(scale = linear)
}

table t: measures {
  working = work
  years = 2030
}
