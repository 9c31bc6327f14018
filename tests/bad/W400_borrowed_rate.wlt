# An open group borrows a rate where centenarians have none.
wlt 1
population people {
  ages = 99..100+
  decrements = death
}
decrement death {
  rate = cases {
    age 99..100: 0.5
    age 101+: 0
  }
}
table t: life {
  population = people
}
