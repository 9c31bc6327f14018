# Answers for each year that are no plan.
wlt 1
assumption pay {
  amount = (100)[year 2025]
  future = grow(1%)
}
solve rise {
  vary = pay.future.rate
  between = 0%..20%
  until = pay[year 2026..2028] == 110
  for_each = year
}
