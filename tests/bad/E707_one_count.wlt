# Migration estimated from a single year.
wlt 1
table t: measures {
  moves = estimate_migration((100 + age)[age 60..62, year 2020])
}
