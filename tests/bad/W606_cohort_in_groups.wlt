# A cohort table whose last group starts early.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = improve(by = 1%)
}
table t: life {
  population = people
  born = 1950
}
