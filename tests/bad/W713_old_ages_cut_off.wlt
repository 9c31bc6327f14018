# A population that ends before its old ages do.
wlt 1
population people {
  ages = 15..79
  count = cases {
    age 15-64: 1000
    age 65-79: 200
    age 80+: 100
  }
}
table t: dependency {
  population = people
}
