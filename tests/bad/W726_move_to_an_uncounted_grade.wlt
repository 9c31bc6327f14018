# People are promoted to a grade that nothing else names.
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
    from low, to high: 10%
    from high, to board: 1%
    otherwise: 0%
  }
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
