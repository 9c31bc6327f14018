# Cohorts cannot be followed through age groups of unequal width.
wlt 1
let share = cases {
  age 15-24: 50%
  age 25-54: 80%
}
table t: entry_exit {
  of = cases {
    year 2010, 2020: share
  }
}
