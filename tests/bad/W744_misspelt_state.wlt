# A misspelt state, which would be a way out.
wlt 1
transition moves {
  probability = cases {
    from working, to retired: 10%
    from retired, to workng: 2%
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
