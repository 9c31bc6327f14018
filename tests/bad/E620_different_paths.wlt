# Two simulations of different sizes in one figure.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = lee_carter(paths = 100)
}
scenario more {
  death.future = lee_carter(paths = 200)
}
table t: measures {
  gap = death[scenario more] - death[scenario base]
  years = 2020
}
