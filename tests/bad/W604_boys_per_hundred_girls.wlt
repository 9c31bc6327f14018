# A sex ratio per 100 girls.
wlt 1
population people {
  ages = 60..62+
  decrements = death
}
decrement death {
  rate = cases {
    male: 0.2
    female: 0.1
  }
  future = hold
}
table t: life {
  population = people
  years = 2020
  boys_per_girl = 105
}
