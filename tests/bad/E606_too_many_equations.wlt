# More equations than the history can tie together.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = autoregressive(history = 2004..2009, order = 1)
}
table t: life {
  population = people
  years = 2020
}
