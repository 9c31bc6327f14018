# A premium for each age at entry is read at each age reached.
wlt 1
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
}
table cover: present_value {
  population = lives
  interest = 4%
  on_exit = 1
}
table policy: present_value {
  population = lives
  ages = 60, 70
  interest = 4%
  on_exit = 1
  payment = -cover.value / 10
}
