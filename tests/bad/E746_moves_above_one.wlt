# Probabilities of moving that sum to more than 1.
wlt 1
transition moves {
  probability = cases {
    from working, to retired, age 61: 80%
    from working, to sick: 30%
    otherwise: 0%
  }
}
population people {
  ages = 60..62
  transitions = moves
}
table t: multistate {
  population = people
  until = 62
}
