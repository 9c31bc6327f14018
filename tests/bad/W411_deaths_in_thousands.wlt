# Deaths in thousands, with exposure in persons.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths / 1000
  exposure = d.exposure
}
table t: life {
  population = people
  years = 2000
}
