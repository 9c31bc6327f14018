# Only a column has figures of unknown age.
wlt 1
data d { file = "data/age_not_stated.csv" }
table t: measures { deaths = d.deaths * 2 |> spread_unknown_ages }
