# The logit of what is no share.
wlt 1
assumption wage {
  amount = (50_000)[year 2020]
  future = hold |> shocks(sd = 5%, scale = logit)
}
table t: measures {
  pay = wage
  years = 2030
}
