# A pace of 1, meant as 1%.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = improve(log_change = -1)
}
table t: life {
  population = people
  years = 2020
}
