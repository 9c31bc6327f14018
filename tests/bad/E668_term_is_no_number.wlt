# A curve is filled between terms that are not single numbers.
wlt 1
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = lives
  interest = cases {
    term short: 2%
    term long: 3%
  } |> fill_terms
  payment = 1
}
