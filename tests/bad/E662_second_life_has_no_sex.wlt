# The sex of a second life is not given.
wlt 1
decrement death {
  probability = cases {
    male: 20%
    female: 15%
  }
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
