# People stay beyond the last age, and their benefit is lost.
wlt 1
decrement quit { probability = 10% }
population active {
  ages = 60..65
  decrements = quit
}
table t: present_value {
  population = active
  interest = 4%
  on_exit = 1
}
