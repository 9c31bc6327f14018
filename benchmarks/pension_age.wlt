wlt 1
title = "A later pension age, and the labour force"

data canada {
  file = "input.csv"
  note = "Real starting figures. Everything after 2020 is made up."
}

population canadians {
  ages = 0..100+
  count = canada.population[year 2020]
  decrements = death, migration
  fertility = births
  boys_per_girl = 1.05
  participation = active
}

let runs = 10_000

decrement death {
  rate = canada.mx[year 2019]
  future = improve(log_change = -0.015)
    |> shocks(sd = 2%, persistence = 100%, paths = runs, seed = 1)
}

assumption births {
  rate = canada.fertility[female, year 2019]
  future = hold |> shocks(sd = 3%, persistence = 90%, paths = runs, seed = 2)
}

decrement migration: net_migration {
  count = canada.net_migrants[year 2019]
  future = hold
    |> shocks(sd = 25%, persistence = 0%, scale = linear, paths = runs, seed = 3)
  timing = year_end
}

let pension_age = 65

assumption active {
  share = cases {
    age 55..74: canada.participation |> shift(pension_age - 65, age)
    otherwise: canada.participation
  }
}

table outlook: cohort_component {
  population = canadians
  years = 2020..2095
  a0 = coale_demeny
  measures = count, births, labour_force
}
