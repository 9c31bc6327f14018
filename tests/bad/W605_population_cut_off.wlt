# A population that ends while most are alive.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..61
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = hold
}
table t: life {
  population = people
  years = 2020
}
