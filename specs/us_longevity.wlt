wlt 1
title = "How long will Americans live?"

data ssa {
  file = "data/us_death_probabilities.csv"
  source = "US Social Security Administration, 2011 Trustees Report (public domain), as tables 1501 and 1502 of the Society of Actuaries"
  note = "Probabilities of death at ages 0 to 109, from 1950 to 2007."
}

population americans {
  ages = 0..110
  decrements = death
}

decrement death {
  probability = ssa
  future = model
}

let five_year_groups = 0, 1, 5..85 step 5

projection model: lee_carter {
  drift_uncertainty = true
  paths = 2_000
}

projection blocks: block_bootstrap {
  groups = five_year_groups
  block = 10
  paths = 2_000
}

projection fading: trend {
  groups = five_year_groups
  taper_to = 0%
  taper_by = 2100
}

scenario bootstrap {
  death.future = blocks
}

# A 40% chance that progress dies away.
scenario doubt {
  death.future = mixture(model, fading, weights = 60%, 40%)
}

table outlook: life {
  population = americans
  years = 2007, 2025, 2050, 2075
  ages = 0, 65
  measures = e
}

table retirees: life {
  population = americans
  born = 1950, 1975
  ages = 65
  measures = e, median
  scenarios = base
}

table past_record: backtest {
  population = americans
  methods = model, blocks, fading
  origins = 1977..1997 step 5
  horizons = 10
  ages = 65
  scenarios = base
}

# The agency's own table for 2007, from the slightly revised data of its 2020 report.
expect outlook.e[male, year 2007, age 0, percentile 50] = 75.36 within 0.05
expect outlook.e[male, year 2007, age 65, percentile 50] = 17.16 within 0.05

# What `run` shows. `--all` shows every table whole.
report summary {
  select = [age 65]
  measures = e, mae, coverage
}
