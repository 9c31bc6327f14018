# Counts of moves without those who stay.
wlt 1
transition moves {
  count = cases {
    from working, to retired: 30
    otherwise: 0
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
