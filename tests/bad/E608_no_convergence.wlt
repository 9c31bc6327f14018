# An age whose only deaths are in the first year, so that its b has no limit.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = cases {
    age 61, year 2001+: 0
    otherwise: d.deaths
  }[year 2000..2009, age 60..62]
  exposure = d.exposure
  future = lee_carter(fit = poisson)
}
table t: life {
  population = people
  years = 2020
}
