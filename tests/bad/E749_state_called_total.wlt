# A state with the name of the sum of them all.
wlt 1
transition moves {
  probability = cases {
    from working, to total: 10%
    from total, to working: 2%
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
