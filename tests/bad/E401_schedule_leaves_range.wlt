# A future that takes a share out of range.
wlt 1
data d { file = "small.csv" }
assumption work {
  share = d.p
  future = plan
}
schedule plan {
  otherwise: linear to last - 50 pp by 2008
}
table t: measures {
  p = work
  years = 2010
}
