# A total of migrants that each sex gets in full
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
  decrements = death, migration
  fertility = births
  boys_per_girl = 1.05
}

table outlook: cohort_component {
  population = town
  years = 2020..2022
}

decrement migration: net_migration {
  count = 500 |> spread_by(people, over = age)
}
