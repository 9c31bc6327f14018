# A phase that ends before the data do.
wlt 1
data d { file = "small.csv" }
assumption work {
  share = d.p
  future = plan
}
schedule plan {
  otherwise: linear to 50% by 2004
}
table t: measures {
  p = work
  years = 2010
}
