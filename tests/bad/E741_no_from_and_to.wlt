# A transition without the axes `from` and `to`.
wlt 1
transition moves {
  probability = 5%
}
population people {
  ages = 60..62
  transitions = moves
}
table t: multistate {
  population = people
  until = 62
}
