# The hires are all younger than the population's first age.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    age 30: 100
    otherwise: 0
  }
  entrants = top_up(mix, to = 200)
}

let mix = cases {
  age 25: 1
  otherwise: 0
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
