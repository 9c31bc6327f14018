# An autoregression whose shocks grow for ever.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  rate = d.deaths / d.exposure * cases {
    age 61: exp(-0.02 * 2 ^ (year - 2000))
    otherwise: 1
  }
  future = autoregressive(fit = ols)
}
table t: life {
  population = people
  years = 2020
}
