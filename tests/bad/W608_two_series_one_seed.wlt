# Two series whose projections have the same seed.
wlt 1
data d { file = "small_deaths.csv" }
decrement death {
  rate = d.deaths / d.exposure
  future = lee_carter(paths = 100)
}
decrement retirement {
  rate = 5 * d.deaths / d.exposure
  future = lee_carter(paths = 100)
}
table t: measures {
  both = death + retirement
  years = 2020
}
