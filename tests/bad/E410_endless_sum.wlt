# A sum or a mean over a range with no end.
wlt 1
data g { file = "small_groups.csv" }
let x = mean(g.m, over = age)
