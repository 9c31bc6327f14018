# A yield curve is by `maturity`, not `term`.
wlt 1
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = lives
  ages = 60
  interest = cases {
    maturity 1: 3%
    maturity 10: 4%
  }
  payment = 1
}
