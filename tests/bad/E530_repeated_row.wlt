# Two rows for one cell.
wlt 1
data d { file = "data/repeated_row.csv" }
