# Averages of age groups, taken for the participation at birthdays.
wlt 1
population people {
  ages = 55..85+
  decrements = death
  participation = cases {
    age 55-59: 75%
    age 60-64: 50%
    otherwise: 5%
  }
}
decrement death {
  rate = 0.00003 * exp(0.095 * age)
}
table t: working_life {
  population = people
  method = exact_age
}
