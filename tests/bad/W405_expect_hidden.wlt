# An `expect` whose row `--set` has taken out of the table.
# wltlang run W405_expect_hidden.wlt --set 't.years = 2040'
wlt 1
table t: measures {
  x = year - 2000
  years = 2030
}
expect t.x[year 2030] = 30
