# Shocks that take a share above 100%.
wlt 1
assumption work {
  share = (95%)[year 2020]
  future = hold |> shocks(sd = 5%, paths = 100)
}
table t: measures {
  p = work
  years = 2030
}
