# A percentage added to a value, which could mean two things.
wlt 1
data d { file = "small.csv" }
assumption work {
  share = d.p
  future = plan
}
schedule plan {
  otherwise: linear to last + 5% by 2026
}
table t: measures {
  p = work
  years = 2010
}
