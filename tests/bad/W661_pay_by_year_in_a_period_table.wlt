# A period table reads a rising payment in one year only.
wlt 1
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = lives
  interest = 4%
  years = 2026
  payment = 1.02 ^ (year - 2026)
}
