# A measure with the name of an axis.
wlt 1
data d { file = "two_regions.csv" }
table t: measures { region = d }
