# A cell that no rule covers.
wlt 1
data d { file = "small.csv" }
assumption work {
  share = d.p
  future = plan
}
schedule plan {
  male: hold
}
table t: measures {
  p = work
  years = 2010
}
