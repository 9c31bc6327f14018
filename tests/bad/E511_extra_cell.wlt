# A row with more cells than the header.
wlt 1
data d { file = "data/extra_cell.csv" }
