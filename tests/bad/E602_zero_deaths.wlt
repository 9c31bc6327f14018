# A cell with no deaths, in a fit to logarithms.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = cases {
    age 61, year 2004: 0
    otherwise: d.deaths
  }[year 2000..2009, age 60..62]
  exposure = d.exposure
  future = lee_carter(fit = svd)
}
table t: life {
  population = people
  years = 2020
}
