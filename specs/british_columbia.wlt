wlt 1
title = "The end of mandatory retirement in British Columbia"

data tax {
  file = "data/bc_employees.csv"
  ages = 15..79
  source = "Canada Revenue Agency, BC taxation statistics 2004-2008"
  note = "The bands <20 and 75+ are read as 15-19 and 75-79."
}

data life_table {
  file = "data/bc_mortality.csv"
  source = "Statistics Canada, life tables 2000-2002"
}

data scale {
  file = "data/bc_improvement.csv"
  source = "Montambeault and Menard (2010), table 5"
}

data plans {
  file = "data/bc_retirement.csv"
  source = "Statistics Canada, Survey of Older Workers 2008"
}

population employees {
  ages = 15..79
  count = tax.employees[year 2008] |> split_ages(linear)
  entrants = hold
  earnings = salary
  decrements = death, retirement, migration
}

# Seven years of improvement carry the 2001 table to 2008.
decrement death {
  probability = extend_ages(life_table.q, hold) * (1 - scale.improvement[year 2008]) ^ 7
  future = hold
}

decrement retirement {
  probability = cases {
    age 55+: plans.before
    otherwise: 0%
  }
  timing = year_end
}

decrement migration: net_migration {
  count = 0
}

assumption salary {
  amount = 1000 * tax.income_thousands[year 2008] / tax.employees[year 2008]
    |> interpolate(age)
  future = grow(0%)
}

# 2009, the baseline, is reached under the old rules in every scenario.
scenario new_law {
  retirement.probability = cases {
    age 55+, year 2008: plans.before
    age 55+, year 2009+: plans.after
    otherwise: 0%
  }
}

scenario indexed {
  salary.future = grow(2.4%)
}

scenario longer_lives {
  death.future = improve(by = scale.improvement)
}

scenario open_group {
  migration.count = cases {
    male, age 18..64: -528.8 * log(age - 17) + 1957.3
    female, age 18..64: -580.9 * log(age - 17) + 2112.2
    otherwise: 0
  }
}

scenario new_law_indexed = new_law + indexed
scenario new_law_open = new_law + open_group

table outlook: workforce {
  population = employees
  years = 2009..2019
  by = sex
  interval = 95%
}

solve break_even {
  vary = salary.future.rate
  between = -5%..5%
  until = outlook.income[year 2019] == outlook.income[year 2009]
  for_each = sex
  scenarios = base, new_law
}

table income_trend: fit_curve {
  of = outlook.income / 1_000_000
  curve = linear
  origin = 2009
  scenarios = indexed, new_law_indexed
}

# What the counts of 2004-2008 say of net migration, beside the thesis's curve in `open_group`.
let past_migration = tax.employees
  |> split_ages(linear)
  |> estimate_migration(decrements = death, retirement)

table migration_fit: fit_curve {
  of = mean(past_migration[age 18..64])
  curve = logarithmic
  origin = 17
  scenarios = base
}

# The thesis leaves its youngest and oldest bands unstated, hence the margin.
expect outlook.count[male, year 2019] = 934_500 within 2%
expect outlook.count[scenario new_law, female, year 2019] = 985_505 within 2%

# What `run` shows. `--all` shows every table whole.
report summary {
  tables = outlook, break_even
  measures = count
  rows = year
  columns = scenario
}
