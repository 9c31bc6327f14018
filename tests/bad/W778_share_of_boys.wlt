# The boys' share of births, as boys per girl
wlt 1

let people = cases {
  male: 1000 * 0.98 ^ age
  female: 1000 * 0.99 ^ age
}

let births = cases {
  age 20..39: 0.1
  otherwise: 0
}

decrement death {
  rate = 0.0001 * 1.09 ^ age
}

population town {
  ages = 0..100+
  count = people[year 2020]
  decrements = death
  fertility = births
  boys_per_girl = 0.512
}

table outlook: cohort_component {
  population = town
  years = 2020..2022
}
