# Deaths and exposure the wrong way round.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = 10_000
  exposure = d.exposure / 50
  future = hold
}
table t: life {
  population = people
  years = 2020
}
