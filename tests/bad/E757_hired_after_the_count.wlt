# A member's date is later than the day of the count.
wlt 1

data staff {
  file = "hired_later.csv"
  each_row = member
  service = "hired"
  axes = service
  counted_on = "2025-01-01"
}

table t: measures { members = staff.count }
