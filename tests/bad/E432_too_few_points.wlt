# Too few points to choose a bandwidth.
wlt 1
data d { file = "small.csv" }
let x = d.p |> kernel_smooth(year)
