# A schedule's condition that varies by year.
wlt 1
assumption pay {
  amount = (100)[year 2020]
  future = plan
}
schedule plan {
  where year >= 2025: grow 2%
  otherwise: hold
}
expect pay[year 2030] = 100
