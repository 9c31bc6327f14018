# Figures by quarter and by year in one column.
wlt 1
data d { file = "data/years_and_quarters.csv" }
