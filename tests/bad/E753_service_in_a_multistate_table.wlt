# A move depends on years of service, which a multistate table does not follow.
wlt 1

transition moves {
  probability = cases {
    from work, to rest, service 30+: 20%
    from rest, to dead: 5%
    otherwise: 0%
  }
}

population people {
  ages = 25..100
  advances = service
  transitions = moves
}

table t: multistate {
  population = people
}
