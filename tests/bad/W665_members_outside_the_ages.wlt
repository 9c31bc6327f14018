# Some of those counted are older than the population's last age.
wlt 1
decrement retirement { probability = 100% }
population active {
  ages = 60..65
  decrements = retirement
  count = cases {
    age 60..66: 10
  }
}
table t: present_value {
  population = active
  interest = 4%
  on_exit = 1
}
