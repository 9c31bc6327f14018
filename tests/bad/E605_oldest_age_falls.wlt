# An oldest age that would fall.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = trend(oldest_age_from = 106, oldest_age = 100, oldest_age_by = 2050)
}
table t: life {
  population = people
  years = 2020
}
