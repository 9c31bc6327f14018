# An annuity in an open group grows faster than people die.
wlt 1
decrement death { rate = 0.05 }
population lives {
  ages = 60..100+
  decrements = death
}
table t: present_value {
  population = lives
  interest = -10%
  payment = 1
}
