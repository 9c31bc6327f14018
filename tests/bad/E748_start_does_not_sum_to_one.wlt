# A starting mix that does not sum to 100%.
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
  start = cases {
    state working: 80%
    state retired: 10%
  }
}
table t: multistate {
  population = people
  until = 62
}
