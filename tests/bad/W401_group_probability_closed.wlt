# An abridged table's probabilities, on single ages that end at 100.
wlt 1
population people {
  ages = 90..100
  decrements = death
}
decrement death {
  probability = cases {
    age 90-94: 0.6
    age 95-99: 0.8
    age 100+: 1
  }
  future = hold
}
table t: life {
  population = people
  years = 2020
}
