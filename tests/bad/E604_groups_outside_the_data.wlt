# A group that starts at an age that the data lack.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = trend(groups = 50, 60)
}
table t: life {
  population = people
  years = 2020
}
