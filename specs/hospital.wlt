wlt 1
title = "A hiring plan for two hospitals"

data payroll {
  file = "data/hospital_staff.csv"
  axes = grade, site, service
  source = "Made-up figures"
}

population nurses {
  ages = 22..66
  count = payroll[year 2025] |> fill(0)
  advances = service
  decrements = resignation, retirement
  transitions = promotion, transfer
  entrants = top_up(recruits, to = posts, weights = hours)
  earnings = salary * hours
}

decrement resignation {
  probability = cases {
    service 0..2: 14% - 2% * service
    service 3+: 4%
  }
}

let pension_rule = 85

decrement retirement {
  probability = cases {
    where age + service >= pension_rule or age >= 63: 25%
    otherwise: 0%
  }
  timing = year_end
}

transition promotion {
  along = grade
  probability = cases {
    from nurse, to senior, service 3+: 7%
    from senior, to manager, service 8+: 2%
    otherwise: 0%
  }
}

transition transfer {
  along = site
  probability = cases {
    from coast, to city: 4%
    from city, to coast: 1%
    otherwise: 0%
  }
}

let recruits = cases {
  grade nurse, age 22..26: 3
  grade nurse, age 27..36: 1
  otherwise: 0
}

# Full-time posts. The coast gains ten a year.
let posts = cases {
  site city: 720
  site coast: 390 + 10 * (year - 2025)
}

let hours = cases {
  age 22..54: 92%
  otherwise: 75%
}

let salary = 1.01 ^ service * cases {
  grade nurse: 38_000
  grade senior: 46_000
  grade manager: 58_000
}

scenario rule_of_90 {
  pension_rule = 90
}

table hiring: workforce {
  title = "Hires, leavers and transfers at each site"
  population = nurses
  years = 2025..2035
  by = site
  measures = count, entrants, resignation, retirement, moved_in, moved_out, aged_out
}

table grades: workforce {
  title = "Staff and pay by grade"
  population = nurses
  years = 2025, 2030, 2035
  by = grade
  measures = count, count_low, count_high, income
}

table staff: workforce {
  helper = true
  population = nurses
  years = 2025..2035
  by = site, age
  measures = count
}

report plan {
  select = [year 2025, 2030, 2035]
  rows = site, grade, measure
  columns = scenario, year
}

let full_time = sum(staff.count * hours, over = age)
let exits = hiring.resignation + hiring.retirement + hiring.aged_out + hiring.moved_out
let next_count = hiring.count + hiring.entrants + hiring.moved_in - exits

expect full_time[site coast, year 2035] = 490
expect next_count[site coast, year 2030] = hiring.count[site coast, year 2031]
