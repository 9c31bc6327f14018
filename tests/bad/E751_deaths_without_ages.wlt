# The deaths behind a life table are one number for all ages.
wlt 1

decrement death {
  rate = 0.05
}

population people {
  ages = 60..90+
  decrements = death
}

table t: life {
  population = people
  deaths = 400
}
