# A logit with more powers of age than there are ages.
wlt 1
transition moves {
  count = cases {
    from a, to a, age 60: 90
    from a, to b, age 60: 10
    otherwise: 0
  }[age 60..60]
  fit = logit
}
population people {
  ages = 60..62
  transitions = moves
}
table t: multistate {
  population = people
  until = 62
}
