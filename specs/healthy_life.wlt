wlt 1
title = "Disability-free life expectancy at 65"

data ssa {
  file = "data/us_death_probabilities.csv"
  source = "US Social Security Administration, 2011 Trustees Report (public domain), as tables 1501 and 1502 of the Society of Actuaries"
}

data survey {
  file = "data/health_survey.csv"
  source = "Made-up figures"
}

decrement death {
  probability = ssa[year 2007]
}

assumption healthy {
  share = 1 - survey.disabled / survey.asked
}

population older_americans {
  ages = 65..109
  decrements = death
  participation = healthy
}

table health: working_life {
  title = "Years with and without disability"
  population = older_americans
  method = sullivan
  state = "disability-free"
  sample_size = survey.asked
  ages = 65, 75, 85
  measures = e, ewl, ewl_se, enl, ewl_share
}

table gap: measures {
  title = "Women's lead in years free of disability"
  lead = health.ewl[female] - health.ewl[male]
  margin = 1.96 * sqrt(health.ewl_se[female] ^ 2 + health.ewl_se[male] ^ 2)
}

expect health.ewl[female, age 85] = health.e[female, age 85] * (1 - 290 / 500)
