# Two-yearly moves that no yearly ones give.
wlt 1
transition moves {
  probability = cases {
    from a, to b: 90%
    from b, to a: 90%
    otherwise: 0%
  }
  step = 2
}
population people {
  ages = 60..62
  transitions = moves
}
table t: multistate {
  population = people
  until = 62
}
