# A grouping that could be a sum or a mean.
wlt 1
data d { file = "small.csv" }
let x = d.p |> group_ages(60+)
