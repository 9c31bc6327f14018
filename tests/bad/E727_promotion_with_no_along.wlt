# The promotions do not say that they are along `grade`.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    grade low: 100
    grade high: 20
  }
  transitions = promotion
}

transition promotion {
  probability = cases {
    from low, to high: 10%
    otherwise: 0%
  }
}

table t: workforce {
  population = staff
  years = 2025..2027
}
