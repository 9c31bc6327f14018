# A multistate table of moves along two axes.
wlt 1
transition relocation {
  along = region
  probability = cases { from north, to south: 1% }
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
  transitions = moves, relocation
}
table t: multistate {
  population = people
  until = 62
}
