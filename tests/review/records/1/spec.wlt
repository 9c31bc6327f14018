wlt 1
title = "A run that was recorded"

data rates {
  file = "rates.csv"
}

population people {
  ages = 60..62
  decrements = death
  participation = rates.p
}

decrement death {
  probability = rates.q
}

scenario longer_lives {
  death.probability = rates.q * 90%
}

table working: working_life {
  population = people
  method = exact_age
  measures = e, ewl, ewf
}
