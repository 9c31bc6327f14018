# A Poisson fit to rates alone.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  rate = d.deaths / d.exposure
  future = lee_carter(fit = poisson)
}
table t: life {
  population = people
  years = 2020
}
