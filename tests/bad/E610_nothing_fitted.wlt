# A `fit` table of a future that is stated, not fitted.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = hold
}
table t: fit { population = people }
