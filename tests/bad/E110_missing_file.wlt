# A file that is not there.
wlt 1
data d { file = "smal.csv" }
