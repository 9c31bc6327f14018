# A number that may have decimals or thousands.
wlt 1
data d { file = "data/decimals_or_thousands.csv" }
