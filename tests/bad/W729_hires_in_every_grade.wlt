# The mix of hires does not say which grade they join.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    age 30, grade low: 100
    age 30, grade high: 20
    otherwise: 0
  }
  entrants = top_up(mix, to = 200)
}

let mix = cases {
  age 30: 1
  otherwise: 0
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
