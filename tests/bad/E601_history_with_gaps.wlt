# A model of yearly changes, on every third year.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = block_bootstrap(block = 1, history = 2000..2009 step 3)
}
table t: life {
  population = people
  years = 2020
}
