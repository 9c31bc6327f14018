# Some of those counted are older than the population's last age.
wlt 1
decrement retirement { probability = 100% }
population active {
  ages = 60..65
  decrements = retirement
}
assumption members {
  count = cases { age 60..66: 10 }
}
table t: present_value {
  population = active
  interest = 4%
  on_exit = 1
}
table plan: measures { liability = sum(members * t.value, over = age) }
