# An exact age beside a list of ages.
wlt 1
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = lives
  interest = 4%
  payment = 1
  exact_age = 62.5
  ages = 65
}
