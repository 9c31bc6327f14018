# An island has too few deaths for a trend of its own.
wlt 1
let size = cases {
  region mainland: 100_000
  region island: 20
}
let died = cases {
  region island, age 60..64: 0
  otherwise: size * 0.0001 * 1.1 ^ age * 0.98 ^ (year - 2000)
}
decrement death {
  deaths = died[year 2000..2020, age 60..69]
  exposure = (size + 0 * age + 0 * year)[year 2000..2020, age 60..69]
  future = li_lee(jump_off = fitted)
}
table t: measures {
  m = death
  years = 2030
  ages = 65
}
