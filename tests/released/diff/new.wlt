wlt 1

population people {
  ages = 60..100
  decrements = death
  participation = work
}

decrement death {
  rate = 0.008 * exp(0.1 * (age - 60))
}

assumption work {
  share = cases {
    age 60..64: 60%
    otherwise: 5%
  }
}

table t: working_life {
  population = people
  method = sullivan
  ages = 60, 65
  measures = e, ewl
}

expect t.ewl[age 60] = 3.1
