# A percentile of a decrement that no population has.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = hold
}
decrement other {
  rate = d.deaths / d.exposure
  future = lee_carter(paths = 100) |> percentile(95)
}
table t: measures {
  m = other
  years = 2020
}
