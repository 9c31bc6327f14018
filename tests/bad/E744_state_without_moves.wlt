# A state that the transitions do not know.
wlt 1
transition moves {
  probability = cases {
    from working, to retired: 10%
  }
}
population people {
  ages = 60..62
  transitions = moves
  start = cases {
    state workng: 100%
  }
}
table t: multistate {
  population = people
  until = 62
}
