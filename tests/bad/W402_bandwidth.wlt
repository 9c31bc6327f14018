# The bandwidths that cross-validation chose.
wlt 1
data d { file = "small.csv" }
let x = d.p |> kernel_smooth(age)
