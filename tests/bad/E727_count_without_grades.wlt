# People move between grades, and the count has none.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    age 30: 100
    otherwise: 0
  }
  transitions = promotion
}

transition promotion {
  along = grade
  probability = cases {
    from low, to high: 10%
    otherwise: 0%
  }
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
