# An uncertainty table of figures that are not random
wlt 1

assumption wage {
  amount = (50_000)[year 2024]
  future = grow(2%)
}

table pay: measures {
  yearly = wage
  years = 2030
}

table spread: uncertainty {
  of = pay
}
