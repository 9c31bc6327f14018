# Death is both a move and a decrement.
wlt 1

transition moves {
  probability = cases {
    from work, to rest: 20%
    from work, rest, to dead: 5%
    otherwise: 0%
  }
}

decrement death {
  probability = 5%
}

population people {
  ages = 60..100
  decrements = death
  transitions = moves
}

table t: multistate {
  population = people
  ages = 60
}
