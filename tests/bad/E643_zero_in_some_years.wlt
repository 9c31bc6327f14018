# A series that is zero in some of the years fitted
wlt 1

assumption entrants {
  count = cases {
    year 2020: 0
    year 2021..2023: 40
  }
  future = lee_carter
}

table t: measures {
  joining = entrants
  years = 2030
}
