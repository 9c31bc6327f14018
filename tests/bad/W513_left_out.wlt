# What was left out of figures that a table uses.
wlt 1
data d { file = "data/left_out.csv" }
table t: measures { n = d }
