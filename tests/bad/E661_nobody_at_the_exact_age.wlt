# Everyone has left before the exact age.
wlt 1
decrement retirement {
  probability = cases {
    age 65: 100%
    otherwise: 0%
  }
  timing = year_start
}
population active {
  ages = 60..65
  decrements = retirement
}
table t: present_value {
  population = active
  interest = 4%
  on_exit = 1
  exact_age = 65.5
}
