# A misspelt grade has moves, and nobody in it.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    age 30, grade low: 100
    age 30, grade high: 20
    otherwise: 0
  }
  transitions = promotion
}

transition promotion {
  along = grade
  probability = cases {
    from lo, to high: 10%
    otherwise: 0%
  }
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
