# A percentile above 100.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = lee_carter(paths = 100)
}
expect t.e[year 2020, age 60, percentile 950] = 40
table t: life {
  population = people
  years = 2020
}
