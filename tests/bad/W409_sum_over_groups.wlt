# A share for five ages is one term of a sum, or five.
wlt 1
assumption work {
  share = cases {
    age 55-59: 80%
    age 60-64: 50%
  }
}
table t: measures { years_worked = sum(work, over = age) }
