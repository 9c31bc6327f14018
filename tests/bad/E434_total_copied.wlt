# A figure that may be a group's total is copied to each age, and summed.
wlt 1
let residents = cases {
  age 55-59: 1000
  age 60-64: 800
}
table t: measures { workers = sum(residents * (age / 100), over = age) }
