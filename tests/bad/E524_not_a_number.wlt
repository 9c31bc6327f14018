# A figure that is not a number.
wlt 1
data d { file = "data/not_a_number.csv" }
