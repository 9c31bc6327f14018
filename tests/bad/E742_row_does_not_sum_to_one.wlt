# A row of a matrix that does not sum to 1.
wlt 1
data flows {
  file = "moves.csv"
}
transition moves {
  probability = flows
}
population people {
  ages = 60..62
  transitions = moves
}
table t: multistate {
  population = people
  until = 62
}
