# Two columns with one heading.
wlt 1
data d { file = "data/same_heading.csv" }
