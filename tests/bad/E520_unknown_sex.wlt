# A sex that is misspelt.
wlt 1
data d { file = "data/unknown_sex.csv" }
