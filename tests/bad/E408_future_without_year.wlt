# A future with no year to start from.
wlt 1
assumption pay {
  amount = 50_000
  future = grow(2%)
}
table t: measures {
  pay = pay
  years = 2030
}
