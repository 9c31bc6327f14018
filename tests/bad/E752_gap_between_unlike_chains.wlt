# The two multistate tables of a decomposition stop counting at different ages.
wlt 1

transition moves {
  probability = cases {
    from work, to rest: 20%
    from rest, to work: 10%
    otherwise: 0%
  }
}

population people {
  ages = 60..70
  transitions = moves
}

table short: multistate {
  population = people
  until = 65
}

table long: multistate {
  population = people
  until = 70
}

table gap: decomposition {
  from = short
  to = long
}
