# A percentile written as a fraction.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = lee_carter(paths = 100) |> percentile(0.95)
}
table t: life {
  population = people
  years = 2020
}
