# A moving age limit inside the open group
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

let limit = 65 + (year - 2020) / 4

population town {
  ages = 0..65+
  count = people[year 2020]
  decrements = death
  fertility = births
  boys_per_girl = 1.05
}

table outlook: dependency {
  population = town
  years = 2020..2022
  working_ages = 15..limit - 1
  old_ages = limit..100+
  measures = odr
}
