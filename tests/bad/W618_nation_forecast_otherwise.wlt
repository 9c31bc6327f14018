# A town leans on its nation, whose own forecast learns from other years.
wlt 1
data d { file = "small_deaths.csv" }
decrement nation: death {
  deaths = d.deaths
  exposure = d.exposure
  future = lee_carter(link = log, history = 2004..2009)
}
decrement town: death {
  deaths = d.deaths / 10 + 1
  exposure = d.exposure / 10
  future = li_lee(common = nation)
}
table t: measures {
  m = town
  years = 2020
}
