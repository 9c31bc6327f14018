# Competing probabilities that sum to more than 1.
wlt 1
population staff {
  ages = 60..62
  decrements = death, retirement
  probabilities = competing
}
decrement death {
  probability = 1%
}
decrement retirement {
  probability = cases {
    age 62: 100%
    otherwise: 0%
  }
}
table t: multiple_decrement {
  population = staff
}
