# Rates and probabilities of moving along one axis.
wlt 1
transition illness {
  rate = cases { from working, to retired: 0.01 }
}
transition moves {
  probability = cases {
    from working, to retired: 10%
    from retired, to working: 2%
    otherwise: 0%
  }
}
population people {
  ages = 60..62
  transitions = moves, illness
}
table t: multistate {
  population = people
  until = 62
}
