# Periods that overlap.
wlt 1
data d { file = "data/rolling_periods.csv" }
