# A tenth of the deaths have no age.
wlt 1
data d { file = "data/age_not_stated.csv" }
table t: measures { deaths = sum(d.deaths, over = age) }
