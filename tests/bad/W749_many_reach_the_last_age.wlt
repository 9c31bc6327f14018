# A multistate table that ends while most are alive.
wlt 1
transition moves {
  probability = cases {
    from working, to retired: 10%
    from retired, to working: 2%
    otherwise: 0%
  }
}
population people {
  ages = 60..62
  transitions = moves
}
table t: multistate {
  population = people
  measures = e
}
