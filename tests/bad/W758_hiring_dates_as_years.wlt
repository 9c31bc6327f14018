# A list's dates of hiring are taken for the years of its counts.
wlt 1

data staff {
  file = "start_dates.csv"
  each_row = member
}

table t: measures { members = staff.count }
