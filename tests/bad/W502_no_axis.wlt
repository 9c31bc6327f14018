# A column of text that is left out, since it tells no rows apart.
wlt 1
data d { file = "data/no_axis.csv" }
