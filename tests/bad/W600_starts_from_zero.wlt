# An age with no deaths in the last year, from which paths start.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = cases {
    age 61, year 2009: 0
    otherwise: d.deaths
  }[year 2000..2009, age 60..62]
  exposure = d.exposure
  future = trend(history = 2000..2008)
}
table t: life {
  population = people
  years = 2020
}
