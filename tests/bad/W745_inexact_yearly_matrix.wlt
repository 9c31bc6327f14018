# Two-yearly moves that yearly ones give only roughly.
wlt 1
transition moves {
  probability = cases {
    from a, to b: 10%
    from b, to c: 10%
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
