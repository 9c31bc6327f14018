# A year that cannot be read.
wlt 1
data d { file = "data/unknown_period.csv" }
