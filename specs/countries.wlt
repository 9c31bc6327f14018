wlt 1
title = "Working life after 55 in Canada and India"

data canada {
  file = "data/canada.csv"
  source = "Denton, Feaver and Spencer, SEDAP paper 247, period tables 1976-2006"
}

data un {
  file = "data/india_un.csv"
  source = "United Nations, World Population Prospects 2024, medium variant (CC BY 3.0 IGO)"
}

data india {
  file = "data/india_older.csv"
  source = "Dhillon and Ladusingh, table 1, five-year groups"
}

# Canada has probabilities for single ages to 85. India has rates for groups.
decrement canadian_q: death {
  probability = canada.q[year 2006] |> extend_ages(kannisto, fit = 75..85)
}

decrement death {
  rate = cases {
    country Canada: canadian_q / (1 - canadian_q / 2)
    country India: un.mx[year 2010]
  }
  future = improve(by = 1%)
}

assumption work {
  share = cases {
    country Canada: canada.p[year 2006] |> extend_ages(linear, to = 0%, at = 95)
    country India: india[year 2010]
  }
  future = hold
}

population people {
  ages = 55..100+
  decrements = death
  participation = work
}

table working: working_life {
  title = "Years of life and of work at 55"
  population = people
  method = sullivan
  years = 2010, 2030
  ages = 55
  measures = e, ewl, ewl_share
}

table why: decomposition {
  title = "From Canada to India"
  from = working[country Canada]
  to = working[country India]
  of = ewl
}

report brief {
  measures = e, ewl, ewl_share, difference, mortality, participation
}

# The paper prints 0.00472 for Canadian men of 55 in 2006. Four years of improvement follow.
table check: life {
  helper = true
  population = people
  years = 2010
}

expect check.q[country Canada, male, age 55] = 0.00472 * 0.99 ^ 4
