wlt 1
title = "Lost earnings of a man aged 52"

data ssa {
  file = "data/us_death_probabilities.csv"
  source = "US Social Security Administration, 2011 Trustees Report (public domain), as tables 1501 and 1502 of the Society of Actuaries"
}

decrement death {
  probability = ssa[male]
  future = improve(by = 1%)
}

transition labour_market {
  probability = cases {
    from working, to out: 3% * 1.13 ^ (age - 50) |> clip(max = 40%)
    from out, to working: 30% * 0.88 ^ (age - 50)
    otherwise: 0%
  }
  source = "Made up for this example"
}

population men {
  ages = 50..109
  decrements = death
  transitions = labour_market
}

assumption wage {
  amount = (64_000)[year 2026]
  future = grow(2.5%)
  source = "Made up: a year's pay and benefits before the injury"
}

let discount_rate = 4%

# He was 52.4 on the day of the valuation, and would not have worked past 70.
table loss: present_value {
  title = "The loss"
  population = men
  alive_in = 2026
  exact_age = 52.4
  interest = discount_rate
  payment = cases {
    state working, age 50..69: wage
    otherwise: 0
  }
  paid = continuously
}

table schedule: cash_flows {
  title = "Year by year"
  of = loss
}

table other_rates: sensitivity {
  title = "The loss at other discount rates"
  of = loss.value[from working]
  discount_rate = 2%..6% step 1%
}

report filing {
  tables = loss, schedule
  select = [from working]
  headlines = loss.value[from working]
}

expect sum(schedule.value[from working], over = duration) = loss.value[from working]
