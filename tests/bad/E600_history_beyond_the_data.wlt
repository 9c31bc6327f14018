# A history that the data do not cover.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = trend(history = 1990..2009)
}
table t: life {
  population = people
  years = 2020
}
