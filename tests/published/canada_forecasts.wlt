wlt 1
title = "Life expectancy in Canada to 2100, beside SEDAP paper 45"

data died {
  file = "../../../shared/data/hmd/CAN.Deaths_1x1.txt"
  source = "Human Mortality Database"
}

data exposed {
  file = "../../../shared/data/hmd/CAN.Exposures_1x1.txt"
  source = "Human Mortality Database"
}

population canadians {
  ages = 0..106
  decrements = death
}

decrement death {
  deaths = died[year 1926..2000]
  exposure = exposed[year 1926..2000]
  future = blocks
}

projection blocks: block_bootstrap {
  history = 1926..1996
  groups = 0, 1, 5..85 step 5
  block = 25
  paths = 10_000
  seed = 1
}

projection system: autoregressive {
  history = 1926..1996
  groups = 0, 1, 5..85 step 5
  order = 2
  errors = residuals
  paths = 10_000
  seed = 1
}

# The base is the paper's method (a). `donors` are the ages whose pace of
# decline any group may be dealt, afresh every 25 years.
scenario b {
  blocks.donors = 0+
}

scenario c {
  blocks.donors = 15+
}

scenario d {
  death.future = system
}

scenario e {
  death.future = system
  system.donors = 0+
  system.redeal_every = 25
}

scenario f {
  death.future = system
  system.donors = 15+
  system.redeal_every = 25
}

scenario g {
  death.future = system
  system.errors = normal
}

# Tables 7 and 8.
table outlook: life {
  population = canadians
  years = 2025..2100 step 25
  ages = 0, 65, 80
  measures = e, median
  boys_per_girl = 1.05377
  scenarios = base, b, c, d, e, f, g
}

# Table 1.
table index_models: mortality_index {
  population = canadians
  years = 1926..1996
  groups = 0, 1, 5..85 step 5
  base_year = 1931, 1966, 1991
  show = models
  variance_break = 1946
  scenarios = base
}

# Table 4.
table steady_states: fit {
  population = canadians
  projection = system
  measures = steady_state, change
  scenarios = base
}

# Table 5 starts from the rates of 1991. Its other rows are changes to `steady`.
population from_1991 {
  ages = 0..130
  decrements = death_from_1991
}

decrement death_from_1991: death {
  rate = death[year 1991, age 0..106]
  future = steady
}

projection steady: trend {
  learn_from = death
  history = 1926..1996
  groups = 0, 1, 5..85 step 5
  taper_to = 100%
  taper_by = 2100
  oldest_age = 106
  oldest_age_by = 2100
}

data trends {
  file = "../../specs/data/canada_trends.csv"
}

projection as_printed: improve {
  log_change = trends.mean_log_change
  taper_to = 100%
  taper_by = 2100
  oldest_age = 106
  oldest_age_by = 2100
}

scenario printed_trends {
  death_from_1991.future = as_printed
}

table tapers: life {
  population = from_1991
  years = 2000, 2050, 2100
  ages = 0, 65, 80
  measures = e, median
  boys_per_girl = 1.05377
  scenarios = base, printed_trends
}
