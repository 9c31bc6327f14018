wlt 1
title = "Aargau to 2055: the reference scenario of the Swiss Federal Statistical Office"

# In these files `age` is the age reached during the year, so on 1 January people are a year younger.
data base {
  file = "fso_aargau/base.csv"
  source = "Federal Statistical Office, STAT-TAB px-x-0104020000_101 to 109"
}

data fso {
  file = "fso_aargau/assumptions.csv"
}

data swiss_children {
  file = "fso_aargau/swiss_births_to_foreign_mothers.csv"
}

population aargau {
  ages = 0..99+
  count = (base.population |> shift(-1, age))[year 2025]
  decrements = death, emigration
  entrants = (fso.immigrants_abroad + fso.immigrants_cantons) * (1 - fso.death / 2)
  transitions = naturalisation
  fertility = (fso.fertility + shift(fso.fertility, -1, age)) / 2
  boys_per_girl = 1.05
  newborns = swiss_by_birth
}

# A year of age is lived half in each of two calendar years.
decrement death {
  probability = cases {
    age 0: fso.death + shift(fso.death, -1, age) / 2
    age 1..98: (fso.death + shift(fso.death, -1, age)) / 2
    age 99+: fso.death[age 100, nationality swiss]
  }
}

# The office's probabilities are of all who start the year; here the naturalised have gone first.
let leaving = (fso.emigration_abroad + fso.emigration_cantons) / (1 - fso.naturalisation)

decrement emigration {
  probability = leaving[age 0..99]
  timing = year_end
}

transition naturalisation {
  along = nationality
  probability = cases {
    from foreign, to swiss: fso.naturalisation[nationality foreign] |> shift(-1, age)
    otherwise: 0%
  }
}

transition swiss_by_birth {
  along = nationality
  probability = cases {
    from foreign, to swiss: swiss_children.share
    otherwise: 0%
  }
}

# The office's figures are for 31 December, and so for the start of the next year here.
table outlook: cohort_component {
  population = aargau
  years = 2025..2056
  by = nationality
  mothers = with_migrants
  measures = count
}

expect sum(outlook.count[year 2056], over = nationality) = 893_809 within 0.5%
