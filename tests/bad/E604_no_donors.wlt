# Donors of an age that no group has.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = block_bootstrap(block = 3, donors = 70+)
}
table t: life {
  population = people
  years = 2020
}
