# A row with an empty label.
wlt 1
data d { file = "data/empty_label.csv" }
