# A fit to a series that is zero throughout
wlt 1

assumption entrants {
  count = cases {
    year 2020..2023: 0
  }
  future = trend
}

table t: measures {
  joining = entrants
  years = 2030
}
