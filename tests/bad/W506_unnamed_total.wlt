# A label whose figures are the sum of the other labels' figures.
wlt 1
data d { file = "data/unnamed_total.csv" }
