wlt 1
title = "Years of work after 50, by whether one works now"

data ssa {
  file = "data/us_death_probabilities.csv"
  source = "US Social Security Administration, 2011 Trustees Report (public domain), as tables 1501 and 1502 of the Society of Actuaries"
}

decrement death {
  probability = ssa[year 2007]
}

let return_at_fifty = 25%

# Among those who live through the year.
transition labour_market {
  probability = cases {
    from working, to out: 4% * 0.97 ^ (age - 50)
    from out, to working: return_at_fifty * 0.9 ^ (age - 50)
    from working, out, to retired: 1% * 1.25 ^ (age - 50) |> clip(max = 35%)
    otherwise: 0%
  }
  source = "Made up for this example"
}

population older_workers {
  ages = 50..109
  decrements = death
  transitions = labour_market
  start = cases {
    state working: 80%
    state out: 18%
    state retired: 2%
  }
}

scenario easier_return {
  return_at_fifty = 35%
}

table markov: multistate {
  title = "Years in each state at 50, by the state at 50"
  population = older_workers
  ages = 50
  measures = e, sd
}

table mix: multistate {
  helper = true
  population = older_workers
  measures = prevalence
}

# The same people as a survey would see them, with no moves.
population surveyed {
  ages = 50..109
  decrements = death
  participation = mix.prevalence[from total, state working]
}

table from_rates: working_life {
  title = "The same people, from participation rates alone"
  population = surveyed
  method = exact_age
  ages = 50
  measures = e, ewl, ewf
}

layout years {
  table = markov
  measures = e
  rows = scenario, from
  columns = sex, state
}

report brief {
  tables = years, from_rates
}

# Both methods agree on the average person.
expect markov.e[female, age 50, from total, state working] = from_rates.ewl[female, age 50]
