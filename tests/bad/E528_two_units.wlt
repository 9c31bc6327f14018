# Two units for one figure that do not agree.
wlt 1
data d { file = "data/two_units.csv" }
