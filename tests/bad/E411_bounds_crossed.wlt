# A lower bound above the upper.
wlt 1
data d { file = "small.csv" }
let x = clip(d.p, min = 90%, max = 10%)
