# A square matrix has a row for the dead, who would then count as living.
wlt 1

transition moves {
  probability = cases {
    from work, to dead: 5%
    from dead, to dead: 100%
    otherwise: 0%
  }
}

population people {
  ages = 60..100
  transitions = moves
}

table t: multistate {
  population = people
  until = 70
}
