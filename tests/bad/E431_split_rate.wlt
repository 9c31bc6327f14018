# A rate is split as if it were a count.
wlt 1
data g { file = "small_groups.csv" }
let x = g.m |> split_ages(even)
