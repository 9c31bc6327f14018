# Files for different years that name a column differently, so that each name lacks some years.
wlt 1
data d { file = "data/named_q.csv", "data/named_risk.csv" }
