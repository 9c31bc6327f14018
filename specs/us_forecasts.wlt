wlt 1
title = "Which mortality forecast for older Americans?"

data nchs {
  file = "data/us_life_tables.csv"
  source = "US National Center for Health Statistics, United States Life Tables, 2001 to 2023 (public domain)"
  note = "The columns d and L from age 55. They are for 100,000 births, not counts of real deaths."
}

population americans {
  ages = 55..100+
  decrements = death
}

decrement death {
  deaths = nchs.dying
  exposure = nchs.years_lived
  future = one_index
}

# The pandemic says little about the pace of progress.
let ordinary_years = cases {
  year 2020..2022: 0%
  otherwise: 100%
}

projection one_index: lee_carter {
  link = log
  ages = 55..99
  weights = ordinary_years
  drift_uncertainty = true
  paths = 1_000
}

projection two_indexes: cbd {
  link = log
  ages = 55..99
  weights = ordinary_years
  drift_uncertainty = true
  paths = 1_000
}

projection with_cohorts: apc {
  ages = 55..99
  weights = ordinary_years
  drift_uncertainty = true
  paths = 1_000
}

projection sexes_together: li_lee {
  over = sex
  ages = 55..99
  weights = ordinary_years
  drift_uncertainty = true
  paths = 1_000
}

# Each model counts for more if it forecast life expectancy at 65 well.
projection blend: mixture {
  of = one_index, two_indexes, with_cohorts, sexes_together
  weights = backtest
  origins = 2010..2014 step 2
  horizons = 5
  ages = 65..100+
}

scenario cbd {
  death.future = two_indexes
}

scenario apc {
  death.future = with_cohorts
}

scenario li_lee {
  death.future = sexes_together
}

scenario blended {
  death.future = blend
}

scenario pandemic_counts {
  one_index.weights = 100%
}

table outlook: life {
  population = americans
  years = 2023, 2050
  ages = 65
  measures = e
}

table quality: fit {
  population = americans
  measures = deviance, parameters
  scenarios = base, cbd, apc, li_lee
}

table past_record: backtest {
  population = americans
  methods = one_index, two_indexes, with_cohorts, sexes_together
  origins = 2010..2014 step 2
  horizons = 5
  ages = 65
  measures = bias, rmse, coverage
  scenarios = base
}

table shares: fit {
  population = americans
  scenarios = blended
}

# The agency's own figure.
expect outlook.e[male, year 2023, age 65] = 18.19 within 0.01

# What `run` shows. `--all` shows every table whole.
report summary {
  select = [year 2050]
  measures = e, deviance, parameters, bias, coverage, weight
}
