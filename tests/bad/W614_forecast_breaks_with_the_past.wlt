# The cohort terms of M6 take up the curvature by age, and the forecast turns round.
wlt 1
let lives = 100_000
let law = 0.01 * 1.1 ^ (age - 70) * 1.001 ^ ((age - 70) ^ 2) * 0.98 ^ (year - 2000)
decrement death {
  deaths = (lives * law)[year 2000..2020, age 50..89]
  exposure = (lives + 0 * age + 0 * year)[year 2000..2020, age 50..89]
  future = m6(cohort_order = 0, 1, 0)
}
table t: measures {
  m = death
  years = 2030
  ages = 65
}
