# `vary` names a setting, not a value.
wlt 1
population staff {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = 1%
}
table t: multiple_decrement {
  population = staff
}
solve s {
  vary = staff.radix
  between = 0..10
  until = t.l[age 60] == 5
}
