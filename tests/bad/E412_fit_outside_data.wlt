# A curve fitted on ages that the data lack.
wlt 1
data d { file = "small.csv" }
population people {
  ages = 60..62
  decrements = death
}
decrement death {
  probability = d.q |> extend_ages(kannisto, fit = 75..85)
}
table t: life {
  population = people
  years = 2000
}
