# A hiring target is given for each age.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    age 30: 100
    otherwise: 0
  }
  entrants = top_up(mix, to = 2 * age)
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
