# An axis with a name that results need.
wlt 1
data d { file = "data/reserved_axis.csv" }
