# A future that does not suit the series.
wlt 1
data d { file = "small.csv" }
assumption work {
  share = d.p
  future = improve(by = 1%)
}
