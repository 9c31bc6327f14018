# Rates by the age reached in the year, which is half a year ahead of the exact age.
wlt 1
data d { file = "data/age_reached.csv" }
