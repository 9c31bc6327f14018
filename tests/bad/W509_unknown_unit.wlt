# A unit that is stated, and not understood.
wlt 1
data d { file = "data/unknown_unit.csv" }
