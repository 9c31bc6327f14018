# A mixture is weighed by life expectancy, but gives no ages for the life table.
wlt 1
decrement death {
  rate = (0.0001 * 1.1 ^ age * 0.98 ^ (year - 2000))[year 2000..2020, age 50..89]
  future = mixture(trend, hold, weights = backtest, origins = 2005..2010, ages = 65)
}
table t: measures {
  m = death
  years = 2030
  ages = 65
}
