# Two rules that cover one cell.
wlt 1
data d { file = "small.csv" }
assumption work {
  share = d.p
  future = plan
}
schedule plan {
  male, age 50..65: hold
  male, age 65..70: linear to last + 5 pp by 2026
  otherwise: hold
}
table t: measures {
  p = work
  years = 2010
}
