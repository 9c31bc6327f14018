# A pattern of fertility with no ages
wlt 1

let people = cases {
  male: 1000 * 0.98 ^ age
  female: 1000 * 0.99 ^ age
}

decrement death {
  rate = 0.0001 * 1.09 ^ age
}

population town {
  ages = 0..100+
  count = people[year 2020]
  decrements = death
  fertility = fertility_rates(1.6, 100%)
  boys_per_girl = 1.05
}

table outlook: cohort_component {
  population = town
  years = 2020..2022
}
