# A method leaves 2009 out of its fit, and is then judged by its forecast of 2009.
wlt 1
data d { file = "small_deaths.csv" }
let ordinary = cases {
  year 2009: 0%
  otherwise: 100%
}
decrement death {
  rate = d.deaths / d.exposure
  future = trend(weights = ordinary)
}
table t: backtest {
  series = death
  origins = 2005..2007
  horizons = 2
}
