# Columns with no rows in common.
wlt 1
data d { file = "small.csv" }
table t: measures {
  a = d.q[age 60..60]
  b = d.q[age 61..62]
}
