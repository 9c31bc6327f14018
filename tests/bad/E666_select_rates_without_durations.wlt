# Select rates that do not vary by duration.
wlt 1
decrement death { probability = 0.001 * age |> select_and_ultimate(0.002 * age) }
population lives {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = lives
  interest = 4%
  payment = 1
}
