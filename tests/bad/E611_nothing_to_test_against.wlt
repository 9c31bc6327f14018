# A backtest that looks beyond the data.
wlt 1
data d { file = "small_deaths.csv" }
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = trend
}
table t: backtest {
  population = people
  origins = 2005..2007
  horizons = 10
}
