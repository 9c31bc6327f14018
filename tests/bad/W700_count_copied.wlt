# A count for nobody's sex, beside rates by sex.
wlt 1
population staff {
  ages = 60..62
  count = 100
  decrements = death
}
decrement death {
  probability = cases {
    male: 2%
    female: 1%
  }
}
table t: workforce {
  population = staff
  years = 2020..2022
}
