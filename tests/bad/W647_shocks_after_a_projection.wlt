# Shocks on a series that already runs far into the future
wlt 1

assumption children {
  amount = cases {
    year 2020..2049: 1.6
    year 2050..2099: 1.7
  }
  future = hold |> shocks(sd = 3%, paths = 10)
}

table fan: measures {
  tfr = children
  years = 2060
}
