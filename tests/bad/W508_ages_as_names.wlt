# A column of ages under a heading that does not say so.
wlt 1
data d { file = "data/ages_as_names.csv" }
