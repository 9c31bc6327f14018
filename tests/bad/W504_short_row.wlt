# A row with fewer cells than the header.
wlt 1
data d { file = "data/short_row.csv" }
