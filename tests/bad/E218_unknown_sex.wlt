# A sex that does not exist.
wlt 1
data d { file = "small.csv" }
let x = d.q[women]
