# Two lives whose deaths fall at the year's end.
wlt 1
decrement death {
  probability = 20%
  timing = year_end
}
population lives {
  ages = 60..110
  decrements = death
}
table t: present_value {
  population = lives
  interest = 4%
  payment = 1
  second_life = lives
}
