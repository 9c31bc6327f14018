wlt 1
title = "The liability of a small pension plan"

data ssa {
  file = "data/us_death_probabilities.csv"
  source = "US Social Security Administration, 2011 Trustees Report (public domain), as tables 1501 and 1502 of the Society of Actuaries"
}

data staff {
  file = "data/plan_members.csv"
  each_row = member
  axes = service
  source = "Made up for this example"
}

data retired {
  file = "data/plan_pensioners.csv"
  each_row = member
  source = "Made up for this example"
}

let discount_rate = 5%
let pay_rise = 3%
let accrual = 1.5%

decrement death {
  probability = ssa
  future = improve(by = 1%)
}

decrement withdrawal {
  probability = cases {
    service 0..4, age 25..59: 10%
    service 5+, age 25..59: 2%
    otherwise: 0%
  }
}

decrement retirement {
  probability = cases {
    age 60..64: 15%
    age 65: 100%
    otherwise: 0%
  }
  timing = year_start
}

population lives {
  ages = 25..109
  decrements = death
}

population active {
  ages = 25..65
  decrements = death, withdrawal, retirement
  advances = service
}

# A pension of 1 a year, from the age of 60 or at once if older.
table annuity: present_value {
  helper = true
  population = lives
  alive_in = 2026..2067
  interest = discount_rate
  payment = cases {
    age 60+: 1
    otherwise: 0
  }
  per_year = 12
  measures = value
}

# Those who leave keep their pension after five years of service.
let earned = cases {
  cause retirement: annuity.value
  cause withdrawal, service 5+: annuity.value
  otherwise: 0
}

# Each table values one year of service, for each 1 of today's pay.
table on_final_pay: present_value {
  helper = true
  population = active
  alive_in = 2026
  interest = discount_rate
  on_exit = accrual * earned * (1 + pay_rise) ^ duration
  measures = value
}

table on_todays_pay: present_value {
  helper = true
  population = active
  alive_in = 2026
  interest = discount_rate
  on_exit = accrual * earned
  measures = value
}

table plan: measures {
  title = "Liabilities at the start of 2026"
  projected = sum(staff.pay * service * on_final_pay.value[year 2026], over = sex, age, service)
  traditional = sum(staff.pay * service * on_todays_pay.value[year 2026], over = sex, age, service)
  pensioners = sum(retired.pension * annuity.value[year 2026], over = sex, age)
}

# Today's pay is final pay if it never rises, so the two methods then agree.
scenario no_rises {
  pay_rise = 0%
}

expect plan.projected[scenario no_rises] = plan.traditional

table other_rates: sensitivity {
  title = "The projected liability at other discount rates"
  of = plan.projected
  discount_rate = 4%..6% step 1%
  scenarios = base
}
