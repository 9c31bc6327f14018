# Nothing says whether a probability is for each year of its group, or for all of them.
wlt 1
population people {
  ages = 90..100+
  decrements = death
}
decrement death {
  probability = cases {
    age 90-94: 0.6
    age 95-99: 0.8
    age 100+: 0.4
  }
}
table t: life {
  population = people
}
