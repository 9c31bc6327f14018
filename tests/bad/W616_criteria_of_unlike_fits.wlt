# The logit link has binomial deaths, so its BIC is not on the scale of a Poisson fit.
wlt 1
data d { file = "small_deaths.csv" }
decrement death {
  deaths = d.deaths
  exposure = d.exposure
  future = lee_carter(link = log)
}
scenario odds { death.future = lee_carter(link = logit) }
table t: fit {
  series = death
  measures = bic
}
