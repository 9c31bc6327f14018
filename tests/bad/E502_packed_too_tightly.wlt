# A file of data past a limit.
wlt 1
data d { file = "data/packed_too_tightly.csv.gz" }
